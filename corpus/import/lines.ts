import { InputError } from "../../core/input-error.js";
import { MAX_EVENTS } from "../limits.js";

/** Leaves room for a blank line after each event. */
const MAX_LINES = 2 * MAX_EVENTS;

/** Refuses an overlong file before any of its lines is parsed. */
export function linesOf(text: string, file: string): string[] {
  const lines = text.split("\n", MAX_LINES + 1);
  if (lines.length > MAX_LINES) throw new InputError(`${file}: is longer than the limit of ${MAX_LINES} lines`);
  return lines;
}
