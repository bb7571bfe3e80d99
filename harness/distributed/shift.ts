import { type Job, WaitingError, Worker } from "bullmq";
import type { Redis } from "ioredis";
import { InputError } from "../../core/input-error.js";
import type { Mission } from "../campaign/protocol.js";
import { ThreadPool } from "../campaign/thread-pool.js";
import { messageOf } from "./connection.js";
import { keyOf, queueOptions } from "./keys.js";
import { type Answer, assignmentSchema, readMessage } from "./messages.js";
import { encode } from "./plain-data.js";
import { LogReader } from "./shared-log.js";
import { briefly, Timing } from "./timing.js";

/** The campaign's keys are gone, as they are when it has ended. */
export class CampaignGone extends Error {}

/** One worker's work for one campaign: takes jobs from its queue, and runs them on threads. */
export class Shift {
  batches = 0;
  /** Why it takes no more jobs. An input error is a reason to refuse the campaign; others concern Redis. */
  trouble: unknown;

  private readonly threads: ThreadPool;
  private readonly worker: Worker<string, string>;
  private readonly log: LogReader;
  private readonly held = new Set<Job>();
  private isClosing = false;

  constructor(redis: Redis, id: string, mission: Mission, jobs: number) {
    this.threads = new ThreadPool(mission, jobs);
    this.log = new LogReader(async (first, last) => {
      const parts = await redis.lrange(keyOf(id, "log"), first, last);
      if (parts.length <= last - first) throw new CampaignGone();
      return parts;
    });
    this.worker = new Worker<string, string>(id, (job) => this.process(job), {
      ...queueOptions(redis),
      // Few batches are out at once, so one that waited here would be missed by an idle worker.
      concurrency: jobs,
      lockDuration: Timing.workerLifetime,
      lockRenewTime: Timing.deadWorkerCheck,
      stalledInterval: Timing.deadWorkerCheck,
      maxStalledCount: Number.MAX_SAFE_INTEGER,
      runRetryDelay: Timing.heartbeat,
    });
    // BullMQ gets over a lost lock or a broken wait by itself, but not over a command that is refused.
    this.worker.on("error", (error) => {
      if (error.name === "ReplyError") this.stop(error);
    });
  }

  /** Hands the unfinished batches back. */
  async close(): Promise<void> {
    this.isClosing = true;
    await briefly(this.worker.close(true));
    await briefly(Promise.allSettled([...this.held].map((job) => job.moveToWait(job.token))));
    await this.threads.close();
  }

  private async process(job: Job<string>): Promise<string> {
    this.held.add(job);
    const answer = await this.answer(job.data).catch((error) => this.stop(error));
    // Closing cuts batches short, and such a result would change the campaign. This error leaves the job as it is.
    if (!answer || this.isClosing) throw new WaitingError();
    this.held.delete(job);
    this.batches++;
    return encode(answer);
  }

  private async answer(text: string): Promise<Answer> {
    const { plan, log } = readMessage(text, assignmentSchema);
    return this.threads.run(plan, await this.log.read(log)).then(
      (result) => ({ result }),
      (error) => {
        if (error instanceof InputError) return { inputError: error.message };
        throw new InputError(`batch ${plan.number} failed: ${messageOf(error)}`);
      },
    );
  }

  private stop(error: unknown): void {
    this.trouble ??= error;
    void this.worker.pause(true);
  }
}
