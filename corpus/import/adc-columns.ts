import { InputError } from "../../core/input-error.js";
import { MAX_ADC_CHANNEL } from "../limits.js";
import { quote } from "../messages.js";
import { TIME_UNITS } from "../quantities/duration.js";
import { parseInteger } from "../quantities/integer.js";
import { UNITS_PER_VOLT } from "../quantities/volts.js";
import type { Table } from "./csv-table.js";

const TIME_TITLE = /^(?:time ?stamp|time|elapsed|x axis|at|t)(?: (?:in )?(\S+))?$/;
const CHANNEL_TITLE = /^(?:an|ain|adc|ch|channel) ?(\d+)(?: (?:.* )?(\S+))?$/;
const CODE_UNITS = ["code", "codes", "count", "counts", "raw", "lsb"];

export interface Column {
  readonly index: number;
  readonly title: string;
  /** Empty where the title names none. A converter's result has the unit `code`. */
  readonly unit: string;
}

export interface ChannelColumn extends Column {
  readonly channel: number;
}

/** `Time (µs)`, `time_us` and `timeUs` all become `time us`. */
function wordsOf(title: string): string {
  const spaced = title.normalize("NFKC").replace(/^(time|Time)(?=[A-Z][a-z]?$)/, "$1 ");
  return spaced
    .toLowerCase()
    .replace("μ", "u")
    .replace(/[\s()[\]_/-]+/g, " ")
    .trim();
}

/** Oscilloscopes put the units in a row of their own, which this joins to the titles. */
export function withUnitsInTitles(table: Table): Table {
  const { header, rows } = table;
  const units = rows[0]?.cells.map(wordsOf) ?? [];
  if (!units.some((unit) => TIME_UNITS.has(unit))) return table;
  const cells = header.cells.map((title, index) =>
    units[index] && !hasUnit(title) ? `${title} (${units[index]})` : title,
  );
  return { ...table, header: { ...header, cells }, rows: rows.slice(1) };
}

function hasUnit(title: string): boolean {
  const lastWord = wordsOf(title).replace(/^.* /, "");
  return TIME_UNITS.has(lastWord) || UNITS_PER_VOLT.has(lastWord) || CODE_UNITS.includes(lastWord);
}

export function isHeader(titles: readonly string[]): boolean {
  return timeColumnOf(titles) !== undefined && titles.some((title) => CHANNEL_TITLE.test(wordsOf(title)));
}

export function timeColumnOf(titles: readonly string[]): Column | undefined {
  const units = titles.map(wordsOf).map((words) => {
    const match = TIME_TITLE.exec(words);
    return match ? (match[1] ?? "") : words || undefined;
  });
  const index = units.findIndex((unit) => unit === "" || TIME_UNITS.has(unit ?? ""));
  return index < 0 ? undefined : { index, title: titles[index], unit: units[index] ?? "" };
}

/** Columns that name no channel, such as notes, are left out. */
export function channelColumnsOf(titles: readonly string[]): ChannelColumn[] {
  const columns = titles.flatMap((title, index) => {
    const match = CHANNEL_TITLE.exec(wordsOf(title));
    if (!match) return [];
    return [{ index, title, channel: parseInteger(match[1], 0, MAX_ADC_CHANNEL), unit: levelUnitOf(title, match[2]) }];
  });
  const repeated = columns.find(
    ({ channel }, index) => columns.findIndex((other) => other.channel === channel) < index,
  );
  if (repeated) throw new InputError(`two columns name AN${repeated.channel}`);
  return columns.sort((first, second) => first.channel - second.channel);
}

function levelUnitOf(title: string, unit = ""): string {
  if (CODE_UNITS.includes(unit)) return "code";
  if (unit === "" || UNITS_PER_VOLT.has(unit)) return unit;
  // Outside brackets, the last word may just as well describe the signal.
  if (!/[)\]]$/.test(title)) return "";
  throw new InputError(`${quote(title)} has an unknown unit: use V, mV or code`);
}
