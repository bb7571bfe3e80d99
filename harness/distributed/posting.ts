import { Queue, QueueEvents } from "bullmq";
import type { Redis } from "ioredis";
import type { BatchPlan } from "../search/batch.js";
import type { Discovery } from "../search/knowledge.js";
import { commit } from "./connection.js";
import { CAMPAIGNS_KEY, keyOf, newCampaignId, queueOptions, readOffers, removeCampaign } from "./keys.js";
import type { Assignment, Offer } from "./messages.js";
import type { PackedMission } from "./mission.js";
import { encode } from "./plain-data.js";
import { LogWriter } from "./shared-log.js";
import { briefly, Timing } from "./timing.js";

/** Several times what the batches that can be out at once give rise to, so none is dropped unread. */
const EVENTS_KEPT = 2000;

export interface PostingListener {
  answered(batch: number, answer: unknown): void;
  failed(batch: number, reason: string): void;
}

/**
 * A campaign's keys and queue in Redis. They are only a copy of what the campaign holds, so after any trouble they
 * are not mended, but replaced by a new posting with another id.
 */
export class Posting {
  readonly id = newCampaignId();

  private readonly log = new LogWriter();
  private queue: Queue<string> | undefined;
  private events: QueueEvents | undefined;
  private trouble: unknown;

  constructor(private readonly redis: Redis) {}

  /** `replaced` is the id of the campaign's last posting. */
  async open(version: string, mission: PackedMission, listener: PostingListener, replaced?: string): Promise<void> {
    const { redis, id } = this;
    if (replaced) await removeCampaign(redis, replaced);
    await readOffers(redis);
    await commit(
      redis
        .multi()
        .hset(keyOf(id, "contents"), mission.contents)
        .pexpire(keyOf(id, "contents"), Timing.campaignLifetime)
        .set(
          keyOf(id, "offer"),
          encode({ version, mission: mission.hash } satisfies Offer),
          "PX",
          Timing.campaignLifetime,
        )
        .zadd(CAMPAIGNS_KEY, 0, id),
    );
    const defaultJobOptions = { removeOnComplete: true, removeOnFail: true };
    const options = queueOptions(redis);
    this.queue = new Queue<string>(id, { ...options, defaultJobOptions, streams: { events: { maxLen: EVENTS_KEPT } } });
    this.queue.on("error", this.spoil);
    this.events = new QueueEvents(id, { ...options, lastEventId: "0-0" })
      .on("completed", ({ jobId, returnvalue }) => listener.answered(Number.parseInt(jobId, 10), returnvalue))
      .on("failed", ({ jobId, failedReason }) => listener.failed(Number.parseInt(jobId, 10), failedReason))
      .on("error", this.spoil);
    // This runs a script, which the server may forbid.
    await this.queue.getJobCounts();
  }

  send(plan: BatchPlan, log: readonly Discovery[], attempt: number): void {
    // One connection carries both, so the log is there before the job is.
    for (const part of this.log.extend(log, plan.known))
      this.redis.rpush(keyOf(this.id, "log"), part).catch(this.spoil);
    const assignment = encode({ plan, log: this.log.mark } satisfies Assignment);
    this.queue?.add("batch", assignment, { jobId: `${plan.number}-${attempt}`, lifo: attempt > 0 }).catch(this.spoil);
  }

  /** Keeps the keys alive, and collects the workers' signs of life. Throws if the posting is no longer whole. */
  async renew(threads: number): Promise<Record<string, string>> {
    const { id } = this;
    const { parts } = this.log.mark;
    const transaction = this.redis
      .multi()
      .exists(keyOf(id, "offer"), keyOf(id, "contents"))
      .llen(keyOf(id, "log"))
      .hgetall(keyOf(id, "workers"))
      .del(keyOf(id, "workers"))
      .zadd(CAMPAIGNS_KEY, threads, id);
    for (const part of ["offer", "contents", "log", "events"] as const) {
      transaction.pexpire(keyOf(id, part), Timing.campaignLifetime);
    }
    const [keysThere, partsThere, signs] = await commit(transaction);
    if (keysThere !== 2 || partsThere !== parts) throw new Error("it has lost the campaign's keys");
    if (this.trouble) throw this.trouble;
    return signs as Record<string, string>;
  }

  async close(): Promise<void> {
    await briefly(Promise.allSettled([this.events?.close(), this.queue?.close(), removeCampaign(this.redis, this.id)]));
    this.redis.disconnect();
  }

  private readonly spoil = (error: unknown): void => {
    this.trouble ??= error;
  };
}
