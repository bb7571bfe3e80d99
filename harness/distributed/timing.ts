import { setTimeout as sleep } from "node:timers/promises";

/** In milliseconds of the host's clock. None of them changes what a campaign finds. */
export const Timing = {
  /** How often campaigns and workers show that they are alive, look for each other, and try to reconnect. */
  heartbeat: 500,
  /** A worker that is silent for this long is dead, and its batches go to others at the next check. */
  workerLifetime: 3000,
  deadWorkerCheck: 1000,
  /** A campaign that is silent for this long is dead, and its keys expire. */
  campaignLifetime: 15_000,
  connect: 10_000,
  /** A server that owes an answer for this long is taken to be gone. */
  silence: 30_000,
  /** How long tidying up may hold up the end. */
  farewell: 2000,
} as const;

/** Waits for one heartbeat, or until the signal. */
export async function pause(signal: AbortSignal): Promise<void> {
  await sleep(Timing.heartbeat, undefined, { signal }).catch(() => {});
}

/** Waits a short while for work that may fail or never end, and is not worth more. */
export async function briefly(work: Promise<unknown>): Promise<void> {
  const done = new AbortController();
  await Promise.race([work, sleep(Timing.farewell, undefined, { signal: done.signal })]).catch(() => {});
  done.abort();
}
