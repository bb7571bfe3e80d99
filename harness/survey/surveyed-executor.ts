import { Executor } from "../executor.js";
import type { Target } from "../target.js";
import { findReadyTime } from "./ready-point.js";
import { surveyOf } from "./survey.js";

export interface Surveyed {
  readonly executor: Executor;
  readonly idleEdges: ReadonlySet<number>;
}

/** Runs a corpus entry for as long as a campaign does, so that it gives the same coverage. */
export function surveyedExecutor(given: Target): Surveyed {
  const target = { ...given, readyTime: given.readyTime ?? findReadyTime(given) };
  // With some fault to inject, the survey does not refuse firmware that takes no input.
  const { settleTime, idleEdges } = surveyOf(target, ["mclr"]);
  return { executor: new Executor(target, { settleTime, stopsAtDeadEnds: true }), idleEdges: new Set(idleEdges) };
}
