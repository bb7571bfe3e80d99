// The process that answers batches for coordinator.mjs, without running them.

import { once } from "node:events";
import { Worker } from "bullmq";
import { parseRedisUrl } from "../../dist/harness/distributed/address.js";
import { connect } from "../../dist/harness/distributed/connection.js";
import { queueOptions, readOffers } from "../../dist/harness/distributed/keys.js";
import { decode, encode } from "../../dist/harness/distributed/plain-data.js";

const [{ url, results }] = await once(process, "message");
const redis = await connect(parseRedisUrl(url));
const [id] = (await readOffers(redis)).keys();

async function answer(job) {
  const { number, runs } = decode(job.data).plan;
  return encode({ result: results[number] ?? { executions: runs, inputSize: 0, discoveries: [], unfinished: [] } });
}

new Worker(id, answer, queueOptions(redis)).on("ready", () => process.send("ready"));
process.on("disconnect", () => process.exit());
