import fc from "fast-check";
import type { InputEvent } from "../../core/inputs/events.js";
import { sortedByTime } from "../../corpus/case.js";

/** Merges lists of events into one, in order of time. Each list shrinks on its own, and away if it is not to blame. */
export function schedule(...sources: fc.Arbitrary<readonly InputEvent[]>[]): fc.Arbitrary<InputEvent[]> {
  const nothing = { arbitrary: fc.constant([]), weight: 1 };
  const optional = sources.map((arbitrary) => fc.oneof({ withCrossShrink: true }, nothing, { arbitrary, weight: 15 }));
  return fc.tuple(...optional).map((lists) => sortedByTime(lists.flat()));
}
