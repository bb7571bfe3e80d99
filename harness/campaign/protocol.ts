import type { BatchPlan, BatchResult } from "../search/batch.js";
import type { Discovery } from "../search/knowledge.js";
import type { Survey } from "../survey/survey.js";
import type { TargetData } from "../target.js";

/** All that a worker must know of a campaign besides its discoveries. Plain data. */
export interface Mission {
  readonly target: TargetData;
  readonly survey: Survey;
  readonly seed: number;
}

/** Somewhere to run batches. */
export interface Pool {
  /** How many batches are worth having out at once. */
  readonly capacity: number;
  /** `log` holds at least the discoveries that the plan knows. */
  run(plan: BatchPlan, log: readonly Discovery[]): Promise<BatchResult>;
  /** Makes the batches that are out end soon, with what they have. */
  cancel(): void;
  close(): Promise<void>;
}

export interface WorkerSetup {
  readonly mission: Mission;
  /** Shared; not zero once batches are to end. */
  readonly cancelled: Int32Array;
}

/** A plan, with the discoveries that it knows from number `from` on. */
export interface Task {
  readonly plan: BatchPlan;
  readonly from: number;
  readonly discoveries: readonly Discovery[];
}

/** Without a result, the worker needs the discoveries from number `known` on. */
export interface Reply {
  readonly worker: number;
  readonly known: number;
  readonly result?: BatchResult;
  readonly inputError?: string;
}
