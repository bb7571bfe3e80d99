import type { InputEvent } from "../core/inputs/events.js";
import type { Picoseconds } from "../core/time.js";

export const ORIGINS = ["power-on", "ready"] as const;
export const START_RESET_CAUSES = ["brown-out", "mclr", "software", "watchdog", "deadman"] as const;

/** Everything that the outside world does to the chip in one run. */
export interface Case {
  /** Where times count from: power-on, or the point at which the firmware waits for input. */
  readonly origin: (typeof ORIGINS)[number];
  /** Sorted by time. Events at one time keep their order. */
  readonly events: readonly InputEvent[];
  /** How long the run lasts, from the origin. */
  readonly duration?: Picoseconds;
  /** Seeds the chip's random number generator. */
  readonly seed?: number;
  readonly start?: StartConditions;
}

/** How the start differs from a plain power-on. */
export interface StartConditions {
  readonly resetCause?: (typeof START_RESET_CAUSES)[number];
  /** Puts the origin off until the core timer has counted to this value, which is how a real chip gets there. */
  readonly coreTimer?: number;
}

export function sortedByTime(events: readonly InputEvent[]): InputEvent[] {
  return events.toSorted((first, second) => first.at - second.at);
}

export function withEvent(testCase: Case, index: number, event: InputEvent): Case {
  return { ...testCase, events: testCase.events.with(index, event) };
}
