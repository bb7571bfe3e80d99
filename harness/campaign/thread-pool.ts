import { Piscina } from "piscina";
import { InputError } from "../../core/input-error.js";
import type { BatchPlan, BatchResult } from "../search/batch.js";
import type { Discovery } from "../search/knowledge.js";
import type { Mission, Pool, Reply, Task, WorkerSetup } from "./protocol.js";

/** A thread that dies is replaced. A batch that kills this many is a fault of ours. */
const MAX_DEATHS = 3;
/** Most garbage dies young, and a nursery that fits the processor's cache keeps the memory small. */
const NURSERY_MEGABYTES = 16;

/** Runs batches on threads of this process. Each keeps its machine and its knowledge from batch to batch. */
export class ThreadPool implements Pool {
  readonly capacity: number;

  private readonly piscina: Piscina<Task, Reply>;
  private readonly cancelled = new Int32Array(new SharedArrayBuffer(4));
  /** How many discoveries each thread knows. */
  private readonly known = new Map<number, number>();

  constructor(mission: Mission, jobs: number) {
    // One more for each thread waits in the queue, so that none idles while its result is merged.
    this.capacity = 2 * jobs;
    this.piscina = new Piscina({
      filename: new URL("./worker.js", import.meta.url).href,
      minThreads: jobs,
      maxThreads: jobs,
      idleTimeout: Number.POSITIVE_INFINITY,
      recordTiming: false,
      resourceLimits: { maxYoungGenerationSizeMb: NURSERY_MEGABYTES },
      workerData: { mission, cancelled: this.cancelled } satisfies WorkerSetup,
    });
  }

  async run(plan: BatchPlan, log: readonly Discovery[]): Promise<BatchResult> {
    let from = this.known.size === 0 ? 0 : Math.min(plan.known, ...this.known.values());
    for (let deaths = 0; ; ) {
      const reply = await this.piscina.run({ plan, from, discoveries: log.slice(from, plan.known) }).catch((error) => {
        if (++deaths === MAX_DEATHS || this.cancelled[0] !== 0) throw error;
        this.known.clear();
      });
      if (reply?.inputError) throw new InputError(reply.inputError);
      if (reply) this.known.set(reply.worker, reply.known);
      if (reply?.result) return reply.result;
      from = Math.min(from, reply?.known ?? 0);
    }
  }

  cancel(): void {
    Atomics.store(this.cancelled, 0, 1);
  }

  async close(): Promise<void> {
    this.cancel();
    // Piscina takes a reply that crosses with its destruction for an error.
    this.piscina.on("error", () => {});
    await this.piscina.destroy();
  }
}
