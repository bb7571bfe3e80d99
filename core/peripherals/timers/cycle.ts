import { NEVER } from "../../time.js";

/** A count runs from zero to `period` again and again. One that is above the period first runs on to `maximum`. */
export interface Cycle {
  readonly period: number;
  readonly maximum: number;
}

export function valueAfter({ period, maximum }: Cycle, from: number, ticks: number): number {
  // The remainder of a double is slow, and the usual steps need none.
  if (from + ticks <= period) return from + ticks;
  if (from === period && ticks === 1) return 0;
  if (from <= period) return (from + ticks) % (period + 1);
  return from + ticks <= maximum ? from + ticks : (from + ticks - maximum - 1) % (period + 1);
}

/** How many ticks it takes until the count next becomes `target`: at least one, or `NEVER`. */
export function ticksUntil({ period, maximum }: Cycle, from: number, target: number): number {
  const end = from > period ? maximum : period;
  if (target > from && target <= end) return target - from;
  return target <= period ? end - from + 1 + target : NEVER;
}

/** How often the count becomes `target` within some ticks. */
export function arrivals(cycle: Cycle, from: number, ticks: number, target: number): number {
  const first = ticksUntil(cycle, from, target);
  if (first > ticks) return 0;
  return target > cycle.period ? 1 : 1 + Math.floor((ticks - first) / (cycle.period + 1));
}
