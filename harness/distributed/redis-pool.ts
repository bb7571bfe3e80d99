import { InputError } from "../../core/input-error.js";
import type { Mission, Pool } from "../campaign/protocol.js";
import type { BatchPlan, BatchResult } from "../search/batch.js";
import type { Discovery } from "../search/knowledge.js";
import type { RedisAddress } from "./address.js";
import { checkResult } from "./check-result.js";
import { connect, messageOf, redisError } from "./connection.js";
import { answerSchema, type Notify, readMessage } from "./messages.js";
import { type PackedMission, packMission } from "./mission.js";
import { Posting, type PostingListener } from "./posting.js";
import { Roster } from "./roster.js";
import { pause } from "./timing.js";
import { versionOf } from "./version.js";

/** A batch that goes wrong this often will not go right. Workers that die do not count. */
const MAX_FAILURES = 3;
const NOTHING: BatchResult = { executions: 0, inputSize: 0, discoveries: [], unfinished: [] };

interface BatchOut {
  readonly plan: BatchPlan;
  readonly log: readonly Discovery[];
  readonly resolve: (result: BatchResult) => void;
  readonly reject: (error: Error) => void;
  failures: number;
}

/** Runs batches on `mzfuzz worker` processes. A batch gives the same wherever it runs, so it can always be sent again. */
export class RedisPool implements Pool, PostingListener {
  /** Workers come and go, so every batch that can be planned waits in the queue. */
  readonly capacity = Number.POSITIVE_INFINITY;

  private readonly out = new Map<number, BatchOut>();
  private readonly closing = new AbortController();
  private readonly roster: Roster;
  private posting: Posting | undefined;
  private isPosted = false;

  static async open(address: RedisAddress, release: string, mission: Mission, notify: Notify): Promise<RedisPool> {
    const pool = new RedisPool(address, versionOf(release), packMission(mission), notify);
    await pool.post().catch(async (error) => {
      await pool.close();
      throw redisError(address, error);
    });
    void pool.keepPosted();
    return pool;
  }

  private constructor(
    private readonly address: RedisAddress,
    private readonly version: string,
    private readonly mission: PackedMission,
    private readonly notify: Notify,
  ) {
    this.roster = new Roster(notify, performance.now());
  }

  run(plan: BatchPlan, log: readonly Discovery[]): Promise<BatchResult> {
    return new Promise((resolve, reject) => {
      this.out.set(plan.number, { plan, log, resolve, reject, failures: 0 });
      if (this.isPosted) this.posting?.send(plan, log, 0);
    });
  }

  /** There may be no worker to wait for, so the batches that are out count as empty. */
  cancel(): void {
    for (const { resolve } of this.out.values()) resolve(NOTHING);
    this.out.clear();
  }

  async close(): Promise<void> {
    this.cancel();
    this.closing.abort();
    await this.posting?.close();
  }

  answered(number: number, answer: unknown): void {
    const batch = this.out.get(number);
    if (!batch) return;
    try {
      const { result, inputError } = readMessage(answer, answerSchema);
      if (inputError === undefined) batch.resolve(checkResult(result, batch.plan));
      else batch.reject(new InputError(inputError));
      this.out.delete(number);
    } catch (error) {
      this.failed(number, `its result is not valid: ${messageOf(error)}`);
    }
  }

  failed(number: number, reason: string): void {
    const batch = this.out.get(number);
    if (!batch) return;
    if (++batch.failures < MAX_FAILURES) {
      this.notify(`batch ${number} failed on a worker, and is sent again: ${reason}`);
      if (this.isPosted) this.posting?.send(batch.plan, batch.log, batch.failures);
    } else {
      batch.reject(new InputError(`batch ${number} failed on the workers ${MAX_FAILURES} times: ${reason}`));
      this.out.delete(number);
    }
  }

  private async post(): Promise<void> {
    const replaced = this.posting?.id;
    this.posting = new Posting(await connect(this.address, this.closing.signal));
    await this.posting.open(this.version, this.mission, this, replaced);
    for (const { plan, log } of this.out.values()) this.posting.send(plan, log, 0);
    this.isPosted = true;
  }

  private async keepPosted(): Promise<void> {
    const { signal } = this.closing;
    for (await pause(signal); !signal.aborted; await pause(signal)) {
      try {
        if (!this.isPosted) {
          await this.post();
          this.notify(`Redis at ${this.address.name} has the campaign again`);
        }
        const signs = await this.posting?.renew(this.roster.threads);
        this.roster.update(signs ?? {}, performance.now());
      } catch (error) {
        if (this.isPosted && !signal.aborted) this.notify(`${redisError(this.address, error).message}; trying again`);
        this.isPosted = false;
        await this.posting?.close();
      }
    }
    // One that was being opened as the pool closed.
    await this.posting?.close();
  }
}
