import type { Case } from "../../corpus/case.js";
import type { Discovery } from "./knowledge.js";

/** What one batch is to do. With the campaign's seed, it decides the result. */
export interface BatchPlan {
  readonly number: number;
  /** How many of the campaign's discoveries it knows. */
  readonly known: number;
  readonly runs: number;
  /** Cases from outside, to be kept if they reach anything new. */
  readonly seeds: readonly Case[];
  readonly studies: readonly Study[];
}

/** The work that is done once for each entry, or what is left of it. */
export interface Study {
  readonly entry: number;
  readonly tasksDone: number;
}

export interface BatchResult {
  readonly executions: number;
  /** The sum of their sizes, in bytes and events. */
  readonly inputSize: number;
  readonly discoveries: readonly Discovery[];
  readonly unfinished: readonly Study[];
}
