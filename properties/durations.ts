import { InputError } from "../core/input-error.js";
import type { Picoseconds } from "../core/time.js";
import { MAX_DURATION } from "../corpus/limits.js";
import { parseDuration } from "../corpus/quantities/duration.js";
import type { Duration } from "./chip.js";

const MAX_REMEMBERED = 256;
/** Parsing exactly takes as long as a short case does. */
const parsed = new Map<string, Picoseconds>();

/** A duration such as `"2ms"` as a number, to compare with time stamps. */
export function picoseconds(duration: Duration): Picoseconds {
  if (typeof duration === "string") {
    if (parsed.size === MAX_REMEMBERED) parsed.clear();
    const time = parsed.get(duration) ?? parseDuration(duration);
    parsed.set(duration, time);
    return time;
  }
  if (Number.isInteger(duration) && duration >= 0 && duration <= MAX_DURATION) return duration;
  throw new InputError(`${duration} is not a time: write one such as "5ms", or whole picoseconds up to an hour`);
}
