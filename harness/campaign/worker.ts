// The module that each Piscina thread runs.

import { threadId, workerData } from "node:worker_threads";
import { InputError } from "../../core/input-error.js";
import { Fuzzer } from "../search/fuzzer.js";
import { loadTarget } from "../target.js";
import { tuneV8ForCampaigns } from "../tune-v8.js";
import type { Reply, Task, WorkerSetup } from "./protocol.js";

tuneV8ForCampaigns();

let fuzzer: Fuzzer | undefined;

export default function runTask({ plan, from, discoveries }: Task): Reply {
  const { mission, cancelled }: WorkerSetup = workerData;
  try {
    fuzzer ??= new Fuzzer(loadTarget(mission.target), mission.survey, mission.seed);
    const result = fuzzer.catchUp(from, discoveries) ? fuzzer.run(plan, () => cancelled[0] !== 0) : undefined;
    return { worker: threadId, known: fuzzer.known, result };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return { worker: threadId, known: 0, inputError: error.message };
  }
}
