import type { Case } from "../case.js";
import { sizeOf } from "../payload.js";
import type { Step } from "./steps.js";

const COST_OF_AN_EMPTY_CASE = 32;

/** In bytes and events. */
export function costOfTrying({ events }: Case): number {
  return COST_OF_AN_EMPTY_CASE + sizeOf(events);
}

/**
 * Takes steps until none helps, or until the costs of the cases tried add up to `budget`. `keep` gives the case to go
 * on from, which is the one tried or a repair of it, or undefined if the case has lost what matters.
 */
export function shrink(
  start: Case,
  steps: readonly Step[],
  keep: (candidate: Case) => Case | undefined,
  budget: number,
): Case {
  let best = start;
  let left = budget;
  const kept = new Set<string>();
  for (let hasShrunk = true; hasShrunk && left > 0; ) {
    hasShrunk = false;
    for (const step of steps) {
      let candidates = step(best);
      for (let next = 0; next < candidates.length && left > 0; ) {
        const candidate = candidates[next]();
        left -= costOfTrying(candidate);
        const simpler = keep(candidate);
        // A repair may undo the step.
        const isRepeat = simpler !== undefined && simpler !== candidate && !addsTo(kept, simpler);
        if (!simpler || isRepeat) next++;
        else {
          best = simpler;
          hasShrunk = true;
          candidates = step(best);
        }
      }
    }
  }
  return best;
}

function addsTo(seen: Set<string>, testCase: Case): boolean {
  return seen.size < seen.add(JSON.stringify(testCase)).size;
}
