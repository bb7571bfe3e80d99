import fc from "fast-check";
import { describe, expect, it } from "vitest";
import type { BatchPlan, BatchResult } from "../search/batch.js";
import { Coordinator, lagOf } from "./coordinator.js";

/** Depends on the plan alone, as a real result does. */
function resultOf({ number, known, runs, studies }: BatchPlan): BatchResult {
  const features = Float64Array.of(8 * ((number * 7 + known) % 40));
  const testCase = { origin: "ready", events: [] } as const;
  const entry = { kind: "entry", testCase, features, cost: 1, batch: number, studied: number % 3 } as const;
  return { executions: runs, inputSize: 0, discoveries: [entry], unfinished: studies.slice(0, number % 2) };
}

function plansWith(capacity: number): BatchPlan[] {
  const coordinator = new Coordinator([], [], 10, 2995);
  const plans: BatchPlan[] = [];
  for (let merged = 0; ; merged++) {
    for (let plan: BatchPlan | undefined; plans.length - merged < capacity; plans.push(plan)) {
      plan = coordinator.plan();
      if (!plan) break;
    }
    if (merged === plans.length) return plans;
    coordinator.merge(resultOf(plans[merged]));
  }
}

describe("the coordinator", () => {
  it("plans the same batches however many are out at once", () => {
    const alone = plansWith(1);
    fc.assert(
      fc.property(fc.integer({ min: 2, max: 100 }), (capacity) => void expect(plansWith(capacity)).toEqual(alone)),
      { numRuns: 10 },
    );
  });

  it("plans exactly the runs that were asked for", () => {
    expect(plansWith(4).reduce((sum, { runs }) => sum + runs, 0)).toBe(2995);
  });

  it("never lets a batch see less than the one before it", () => {
    fc.assert(fc.property(fc.nat(10_000), (batch) => batch + 1 - lagOf(batch + 1) >= batch - lagOf(batch)));
  });
});
