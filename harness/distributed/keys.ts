import { randomBytes } from "node:crypto";
import type { QueueBaseOptions } from "bullmq";
import type { Redis } from "ioredis";

const PREFIX = "mzfuzz";
const ID = /^[\da-z]+-[\da-f]+$/;
const KEYS_PER_SCAN = 1000;

/** The ids of the campaigns, each scored with the number of threads that work for it. */
export const CAMPAIGNS_KEY = `${PREFIX}:campaigns`;

/** A campaign's own keys lie beside those of its queue, whose name is its id. It lives as long as its offer. */
export function keyOf(id: string, part: "offer" | "contents" | "log" | "workers" | "events"): string {
  return `${PREFIX}:${id}:${part}`;
}

export function queueOptions(connection: Redis): QueueBaseOptions & { prefix: string } {
  // The check writes to the console.
  return { connection, prefix: PREFIX, skipVersionCheck: true };
}

/** Ids sort by age. */
export function newCampaignId(): string {
  return `${Date.now().toString(36)}-${randomBytes(4).toString("hex")}`;
}

/** The offers by id: first the campaign with the fewest threads, then the oldest. Removes what dead ones have left. */
export async function readOffers(redis: Redis): Promise<Map<string, string>> {
  const offers = new Map<string, string>();
  for (const id of (await redis.zrange(CAMPAIGNS_KEY, 0, "-1")).filter((member) => ID.test(member))) {
    const offer = await redis.get(keyOf(id, "offer"));
    if (offer === null) await removeCampaign(redis, id);
    else offers.set(id, offer);
  }
  return offers;
}

export async function removeCampaign(redis: Redis, id: string): Promise<void> {
  await redis.unlink(keyOf(id, "offer"));
  for await (const keys of redis.scanStream({ match: `${PREFIX}:${id}:*`, count: KEYS_PER_SCAN })) {
    if (keys.length > 0) await redis.unlink(keys);
  }
  await redis.zrem(CAMPAIGNS_KEY, id);
}
