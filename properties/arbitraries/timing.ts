import fc from "fast-check";
import { NANOSECOND, type Picoseconds } from "../../core/time.js";
import { picoseconds } from "../durations.js";
import type { TrafficOptions } from "./arbitraries.js";

const DEFAULT_MAX_GAP = "2ms";
/** Overruns take long bursts, so this many items follow back to back for each one that comes after a pause. */
const BACK_TO_BACK_WEIGHT = 6;
const SCALE_RATIO = 32;

/** A time from zero to `limit`: as often in its first few percent as anywhere. It shrinks to the earliest that fails. */
export function timeUpTo(limit: Picoseconds): fc.Arbitrary<Picoseconds> {
  const most = Math.floor(limit / NANOSECOND);
  const ranges = [most, Math.floor(most / SCALE_RATIO)].map((max) => fc.nat({ max }));
  return fc.oneof(...ranges).map((nanoseconds) => nanoseconds * NANOSECOND);
}

/**
 * Items one after the other on a line, each with the time at which it starts. The list is flat, so that shrinking can
 * drop any item and close any gap.
 */
export function traffic<Item>(
  item: fc.Arbitrary<Item>,
  durationOf: (item: Item) => Picoseconds,
  defaultMaxLength: number,
  { minLength = 0, maxLength = Math.max(minLength, defaultMaxLength), maxGap = DEFAULT_MAX_GAP }: TrafficOptions,
): fc.Arbitrary<{ item: Item; at: Picoseconds; followsAtOnce: boolean }[]> {
  const backToBack = { arbitrary: fc.constant(0), weight: BACK_TO_BACK_WEIGHT };
  const gap = fc.oneof({ withCrossShrink: true }, backToBack, { arbitrary: timeUpTo(picoseconds(maxGap)), weight: 1 });
  return fc.array(fc.tuple(gap, item), { minLength, maxLength, size: "max" }).map((items) => {
    let freeAt = 0;
    return items.map(([pause, each], index) => {
      const at = freeAt + pause;
      freeAt = at + Math.round(durationOf(each));
      return { item: each, at, followsAtOnce: index > 0 && pause === 0 };
    });
  });
}
