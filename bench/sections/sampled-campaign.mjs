// A campaign with one worker, in a process of its own so that the memory is all its own. Prints its samples as JSON.

import { DEFAULT_SETTINGS } from "../../dist/corpus/settings/settings.js";
import { runCampaign } from "../../dist/harness/campaign/campaign.js";
import { ThreadPool } from "../../dist/harness/campaign/thread-pool.js";
import { readTarget } from "../../dist/harness/target.js";
import { tuneV8 } from "../../dist/harness/tune-v8.js";

const [image, out, seconds] = process.argv.slice(2);
const samples = [];
tuneV8();
await runCampaign(readTarget([image], DEFAULT_SETTINGS), {
  ...DEFAULT_SETTINGS,
  out,
  seconds: Number(seconds),
  seed: 1,
  faults: [],
  stopsOnFinding: false,
  createPool: (mission) => new ThreadPool(mission, 1),
  listener: { progressed: (progress) => samples.push({ ...progress, bytes: process.memoryUsage.rss() }) },
});
console.log(JSON.stringify(samples));
