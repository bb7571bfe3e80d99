// The BCD time and date of the RTCC (data sheet, Registers 25-3 and 25-4).

import { bits } from "../../bits.js";
import type { Word } from "../../memory/cells.js";

export const Time = { HOUR: bits(29, 24), MINUTE: bits(22, 16), SECOND: bits(14, 8) } as const;
export const Day = { YEAR: bits(31, 24), MONTH: bits(20, 16), DAY: bits(13, 8), WEEKDAY: bits(2, 0) } as const;

const MONTH_LENGTHS = [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];
const FEBRUARY = 2;
const LONGEST_MONTH = 31;

export function addSecond(time: Word, date: Word): void {
  if (!rollsOver(time, Time.SECOND, 0, 59) || !rollsOver(time, Time.MINUTE, 0, 59)) return;
  if (!rollsOver(time, Time.HOUR, 0, 23)) return;
  rollsOver(date, Day.WEEKDAY, 0, 6);
  if (rollsOver(date, Day.DAY, 1, monthLength(date)) && rollsOver(date, Day.MONTH, 1, 12)) {
    rollsOver(date, Day.YEAR, 0, 99);
  }
}

/** The years are 2000 to 2099, so every fourth is a leap year. */
function monthLength(date: Word): number {
  const month = fromBcd(date.field(Day.MONTH));
  const hasLeapDay = month === FEBRUARY && fromBcd(date.field(Day.YEAR)) % 4 === 0;
  return (MONTH_LENGTHS[month - 1] ?? LONGEST_MONTH) + (hasLeapDay ? 1 : 0);
}

/** Counts a field up, and tells whether it went back to its first value. */
function rollsOver(register: Word, mask: number, first: number, last: number): boolean {
  const value = fromBcd(register.field(mask));
  const next = value >= last ? first : value + 1;
  register.setField(mask, 16 * Math.floor(next / 10) + (next % 10));
  return value >= last;
}

function fromBcd(digits: number): number {
  return 10 * (digits >> 4) + (digits & 15);
}
