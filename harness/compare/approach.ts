import type { Case } from "../../corpus/case.js";
import type { Field } from "./fields.js";
import type { Measure } from "./measure.js";

const MAX_STEPS = 14;

/**
 * Searches a field for the value at which two operands meet, by the secant method. That solves what scales, filters
 * or converts a number before comparing it. Gives the cases at and beside the nearest value found.
 */
export function approach(field: Field, values: readonly [number, number], measure: Measure): Case[] {
  const clamped = (value: number): number => Math.max(0, Math.min(field.mask, Math.round(value)));
  let previous = { at: field.value, gap: (values[0] - values[1]) | 0 };
  let best = previous;
  // Wide enough to get past a division, and towards the middle.
  let at = clamped(field.value + Math.min(field.mask / 8, 512) * (field.value > field.mask / 2 ? -1 : 1));
  for (let step = 0; step < MAX_STEPS && best.gap !== 0 && at !== previous.at; step++) {
    const measured = measure(field.set(at));
    // Another branch has turned first: come back half the way.
    if (!measured) {
      at = Math.trunc((at - previous.at) / 2) + previous.at;
      continue;
    }
    const current = { at, gap: (measured[0] - measured[1]) | 0 };
    if (Math.abs(current.gap) < Math.abs(best.gap)) best = current;
    if (current.gap === previous.gap) break;
    at = clamped(current.at - (current.gap * (current.at - previous.at)) / (current.gap - previous.gap));
    previous = current;
  }
  return best.at === field.value ? [] : [0, -1, 1].map((step) => field.set(clamped(best.at + step)));
}
