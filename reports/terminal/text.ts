import { NANOSECOND } from "../../core/time.js";
import { formatDuration } from "../../corpus/quantities/duration.js";

const UNSAFE = /[\p{Cc}\p{Cf}\p{Zl}\p{Zp}\p{Cs}]/gu;
const LAST_ASCII = 0x7f;

/** Text from firmware or files, on one line and with nothing that a terminal would act on. */
export function harmless(text: string): string {
  return text.replace(UNSAFE, (character) => {
    const code = character.codePointAt(0) ?? 0;
    return code <= LAST_ASCII ? escapeByte(code) : `\\u${code.toString(16).padStart(4, "0")}`;
  });
}

export function escapeByte(byte: number): string {
  return `\\x${byte.toString(16).padStart(2, "0")}`;
}

/** `1 reset`, `1,200 resets`. */
export function counted(count: number, noun: string, plural = `${noun}s`): string {
  return `${String(count).replace(/\B(?=(\d{3})+$)/g, ",")} ${count === 1 ? noun : plural}`;
}

/** A time of a run, to the nanosecond. */
export function formatTime(nanoseconds: number): string {
  return formatDuration(Math.round(nanoseconds) * NANOSECOND);
}

/** Pads all cells but the last of each row to their column's width. */
export function aligned(rows: readonly (readonly string[])[]): string[] {
  const widths = (rows[0] ?? []).map((_, column) => rows.reduce((most, row) => Math.max(most, row[column].length), 0));
  return rows.map((row) =>
    row
      .map((cell, column) => cell.padEnd(widths[column]))
      .join("  ")
      .trimEnd(),
  );
}

export function indented(lines: readonly string[]): string[] {
  return lines.map((line) => `  ${line}`);
}
