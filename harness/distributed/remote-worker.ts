import { hostname } from "node:os";
import type { Redis } from "ioredis";
import { InputError } from "../../core/input-error.js";
import type { Mission } from "../campaign/protocol.js";
import type { UserCode } from "../target.js";
import type { RedisAddress } from "./address.js";
import { commit, connect, redisError } from "./connection.js";
import { CAMPAIGNS_KEY, keyOf, readOffers, removeCampaign } from "./keys.js";
import { type Notify, offerSchema, type Presence, readMessage } from "./messages.js";
import { unpackMission } from "./mission.js";
import { encode } from "./plain-data.js";
import { CampaignGone, Shift } from "./shift.js";
import { briefly, pause, Timing } from "./timing.js";
import { versionOf } from "./version.js";

export interface WorkerOptions {
  readonly address: RedisAddress;
  /** The version of the package. */
  readonly release: string;
  readonly jobs: number;
  readonly code: UserCode;
  readonly notify: Notify;
  readonly signal: AbortSignal;
}

/** Serves the campaigns of one Redis, one after another, until the signal. */
export class RemoteWorker {
  private readonly name = `${hostname()}/${process.pid}`;
  private readonly version: string;
  private refused: string[] = [];
  private batches = 0;
  private hasStarted = false;
  private isConnected = false;

  constructor(private readonly options: WorkerOptions) {
    this.version = versionOf(options.release);
  }

  /** Gives the number of batches that it has run. */
  async run(): Promise<number> {
    const { address, notify, signal } = this.options;
    for (; !signal.aborted; await pause(signal)) {
      await this.useConnection().catch((error) => {
        if (signal.aborted) return;
        if (!this.hasStarted) throw redisError(address, error);
        if (this.isConnected) notify(`${redisError(address, error).message}; trying again`);
        this.isConnected = false;
      });
    }
    return this.batches;
  }

  private async useConnection(): Promise<void> {
    const { address, notify, signal } = this.options;
    const redis = await connect(address, signal);
    // A server that does not answer must not hold up the end.
    const hangUp = (): void => void setTimeout(() => redis.disconnect(), Timing.farewell).unref();
    signal.addEventListener("abort", hangUp);
    try {
      await readOffers(redis);
      this.hasStarted = this.isConnected = true;
      notify(`worker ${this.name} waits for campaigns on Redis at ${address.name}`);
      for (; !signal.aborted; await pause(signal)) await this.serveNext(redis);
    } finally {
      signal.removeEventListener("abort", hangUp);
      redis.disconnect();
    }
  }

  private async serveNext(redis: Redis): Promise<void> {
    const offers = await readOffers(redis);
    this.refused = this.refused.filter((id) => offers.has(id));
    const [id, offer] = [...offers].find(([candidate]) => !this.refused.includes(candidate)) ?? [];
    if (id === undefined) return;
    try {
      await this.serve(redis, id, await this.accept(redis, id, offer));
      await this.report(redis, id, { threads: 0 });
    } catch (error) {
      if (error instanceof InputError) await this.refuse(redis, id, error.message);
      else if (!(error instanceof CampaignGone)) throw error;
    }
    // BullMQ may have made keys again after the campaign removed them.
    if (!(await redis.exists(keyOf(id, "offer")))) await briefly(removeCampaign(redis, id));
  }

  private accept(redis: Redis, id: string, offer: unknown): Promise<Mission> {
    const { version, mission } = readMessage(offer, offerSchema);
    if (version !== this.version) {
      throw new InputError(`the worker is mzfuzz ${this.version}, and the campaign is from ${version}`);
    }
    const fetch = async (hash: string): Promise<Buffer> => {
      const content = await redis.hgetBuffer(keyOf(id, "contents"), hash);
      if (!content) throw new CampaignGone();
      return content;
    };
    return unpackMission(mission, fetch, this.options.code);
  }

  private async serve(redis: Redis, id: string, mission: Mission): Promise<void> {
    const { jobs, notify, signal } = this.options;
    // Counted at once, so that the next worker to look goes to another campaign.
    await redis.zadd(CAMPAIGNS_KEY, "XX", "INCR", jobs, id);
    notify(`serving campaign ${id}: ${mission.target.files.map(({ name }) => name).join(", ")}`);
    const shift = new Shift(redis, id, mission, jobs);
    try {
      while (!signal.aborted && (await this.report(redis, id, { threads: jobs }))) {
        await pause(signal);
        if (shift.trouble) throw shift.trouble;
      }
    } finally {
      await shift.close();
      this.batches += shift.batches;
      notify(`left campaign ${id}; batches run: ${shift.batches}`);
    }
  }

  private async refuse(redis: Redis, id: string, refusal: string): Promise<void> {
    await this.report(redis, id, { threads: 0, refusal });
    this.refused.push(id);
    this.options.notify(`refusing campaign ${id}: ${refusal}`);
  }

  /** False if the campaign is over. */
  private async report(redis: Redis, id: string, presence: Presence): Promise<boolean> {
    const key = keyOf(id, "workers");
    const [isOffered] = await commit(
      redis
        .multi()
        .exists(keyOf(id, "offer"))
        .hset(key, this.name, encode(presence))
        .pexpire(key, Timing.campaignLifetime),
    );
    return isOffered === 1;
  }
}
