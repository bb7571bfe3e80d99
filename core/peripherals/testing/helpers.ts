import type { Bench } from "../../testing/bench.js";
import { NANOSECOND } from "../../time.js";

/** One cycle of PBCLK2 and PBCLK3 on the bench. */
export const BUS_CYCLE = 10 * NANOSECOND;
export const ON = 0x8000;

export function writeAll<Kind extends Bench>(bench: Kind, values: Readonly<Record<string, number>>): Kind {
  for (const [name, value] of Object.entries(values)) bench.write(name, value);
  return bench;
}

/** Whether a vector's flag is set. It is cleared, as a handler would. */
export function takeFlag(bench: Bench, vector: number): boolean {
  const isFlagged = bench.chip.interrupts.isFlagged(vector);
  bench.write(`IFS${vector >> 5}CLR`, 1 << vector);
  return isFlagged;
}

/** Grows by the time of each request on a vector. */
export function recordRequests(bench: Bench, vector: number): number[] {
  const times: number[] = [];
  bench.chip.interrupts.raised.listen((raised) => raised === vector && times.push(bench.time));
  return times;
}

export function setPin(bench: Bench, pin: string, ...levels: (0 | 1)[]): void {
  for (const level of levels) bench.send({ kind: "pin", at: 0, pin, level });
}

export function unlockSystem(bench: Bench): Bench {
  for (const key of [0, 0xaa996655, 0x556699aa]) bench.write("SYSKEY", key);
  return bench;
}

export function noticeTexts(bench: Bench): string[] {
  return bench.chip.notices.list().map(({ text }) => text);
}
