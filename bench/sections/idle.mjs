import { ok } from "node:assert";
import path from "node:path";
import { SECOND } from "../../dist/core/time.js";
import { DEFAULT_SETTINGS } from "../../dist/corpus/settings/settings.js";
import { recordOutput } from "../../dist/harness/debug/output.js";
import { Executor } from "../../dist/harness/executor.js";
import { readTarget } from "../../dist/harness/target.js";
import { tuneV8 } from "../../dist/harness/tune-v8.js";
import { atLeast, figure, medians } from "../table.mjs";
import { ROOT } from "../tools.mjs";

const FIRMWARE = {
  "main-loop": "Idle main loop of many functions, unoptimized, with a 1 kHz tick",
  scheduler: "Idle pre-emptive scheduler with a 1 kHz tick",
  delay: "Core-timer delay, 10 ms at a time",
};
const HOST_MILLISECONDS = 1000;

export async function* idle({ repeats }) {
  tuneV8();
  for (const [name, measure] of Object.entries(FIRMWARE)) {
    const executor = new Executor(readTarget([path.join(ROOT, "bench", "firmware", `${name}.elf`)], DEFAULT_SETTINGS));
    speedOf(executor);
    const [{ speed }] = await medians(repeats, [() => speedOf(executor)]);
    yield { measure, ours: `${figure(speed)} virtual s/s`, peer: "The real chip: 1 s/s", ...atLeast(100, speed) };
  }
}

/** Each run lasts ten virtual seconds, and must show the firmware's heartbeat. */
function speedOf(executor) {
  const seconds = 10;
  const startedAt = performance.now();
  let runs = 0;
  do {
    const testCase = { origin: "ready", events: [], duration: seconds * SECOND };
    executor.start(testCase);
    const output = recordOutput(executor.machine);
    executor.finish(testCase);
    ok(output().uart[2].text.length >= 2 * seconds - 1 && !executor.detectors.incident);
    runs++;
  } while (performance.now() - startedAt < HOST_MILLISECONDS);
  return { speed: (runs * seconds) / ((performance.now() - startedAt) / 1000) };
}
