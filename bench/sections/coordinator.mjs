// What a batch costs the coordinator of `fuzz --redis`. Real workers could not keep it busy on one machine, so a
// stand-in answers at once: first with the results of a real campaign, then with results that hold nothing new.

import { fork, spawn } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:net";
import { DEFAULT_SETTINGS } from "../../dist/corpus/settings/settings.js";
import { runCampaign } from "../../dist/harness/campaign/campaign.js";
import { ThreadPool } from "../../dist/harness/campaign/thread-pool.js";
import { parseRedisUrl } from "../../dist/harness/distributed/address.js";
import { RedisPool } from "../../dist/harness/distributed/redis-pool.js";
import { readTarget } from "../../dist/harness/target.js";
import { figure } from "../table.mjs";
import { example, lacking, scratchFolder } from "../tools.mjs";

const IMAGE = example("uart-shell.fixed");
const REAL_BATCHES = 10;
const QUIET_BATCHES = 2000;

export async function* coordinator() {
  const measure = "CPU time of the `--redis` coordinator for a batch";
  const missing = lacking("redis-server");
  if (missing) return yield { measure, ours: missing };
  const { early, steady, worker } = await measureCoordinator();
  yield {
    measure,
    ours: `${figure(steady)} ms; ${figure(early)} ms at the start`,
    peer: `Running the batch: ${figure(worker)} ms`,
    ratio: worker / steady,
  };
}

/**
 * Milliseconds of CPU time for a batch. `early` is the coordinator's at the start
 * of a campaign, with checking and saving what is found; `steady` is its later cost; `worker` is that of running one.
 */
async function measureCoordinator() {
  const real = await timeBatches(REAL_BATCHES, (mission) => new ThreadPool(mission, 1));
  const port = await freePort();
  const url = `redis://127.0.0.1:${port}`;
  const server = spawn("redis-server", ["--bind", "127.0.0.1", "--port", `${port}`, "--save", ""], {
    cwd: scratchFolder(),
  });
  const standIn = fork(new URL("stand-in-worker.mjs", import.meta.url), { serialization: "advanced" });
  try {
    await new Promise((resolve, reject) => {
      server.on("exit", () => reject(new Error("redis-server did not start")));
      server.stdout.on("data", (text) => `${text}`.includes("Ready to accept") && resolve());
    });
    const { times } = await timeBatches(REAL_BATCHES + QUIET_BATCHES, async (mission) => {
      const pool = await RedisPool.open(parseRedisUrl(url), "bench", mission, () => {});
      standIn.send({ url, results: real.results });
      await once(standIn, "message");
      return pool;
    });
    const steady = meanStep(times.slice(REAL_BATCHES));
    const worker = meanStep(real.times.slice(REAL_BATCHES / 2));
    return { early: meanStep(times.slice(0, REAL_BATCHES)), steady, worker };
  } finally {
    standIn.kill();
    server.kill();
  }
}

/** Runs a campaign for so many batches. Gives their results, and the process's CPU time as each came in. */
async function timeBatches(count, createPool) {
  const done = new AbortController();
  const [results, times] = [[], []];
  const watched = (pool) => {
    const run = pool.run.bind(pool);
    pool.run = async (plan, log) => {
      const result = await run(plan, log);
      if (plan.number >= count) return result;
      const { user, system } = process.cpuUsage();
      results[plan.number] = result;
      if (times.push((user + system) / 1000) === count) done.abort();
      return result;
    };
    return pool;
  };
  await runCampaign(readTarget([IMAGE], DEFAULT_SETTINGS), {
    ...DEFAULT_SETTINGS,
    out: scratchFolder(),
    seed: 1,
    stopsOnFinding: false,
    signal: done.signal,
    createPool: async (mission) => watched(await createPool(mission)),
  });
  return { results, times };
}

function meanStep(times) {
  return (times.at(-1) - times[0]) / (times.length - 1);
}

async function freePort() {
  const probe = createServer().listen(0, "127.0.0.1");
  await once(probe, "listening");
  const { port } = probe.address();
  await once(probe.close(), "close");
  return port;
}
