import { ok } from "node:assert";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readdirSync, statSync } from "node:fs";
import path from "node:path";
import { setTimeout } from "node:timers/promises";
import { generateFirmware } from "../firmware/generate.mjs";
import { figure, medians } from "../table.mjs";
import { CLI, CROSS_COMPILER, execute, lacking, mzfuzz, scratchFolder } from "../tools.mjs";

const COMMANDS_IN_TWO_MEGABYTES = 5500;
const POLL_MILLISECONDS = 5;
const target = "under 1 s";

export async function* start({ repeats }) {
  const missing = lacking(CROSS_COMPILER);
  if (missing) return yield { measure: "Start to first execution", ours: missing, target };
  const image = generateFirmware(COMMANDS_IN_TWO_MEGABYTES);
  const size = `${(statSync(image).size / 2 ** 20).toFixed(1)} MB ELF`;
  const [fuzzing, running, node] = await medians(repeats, [
    () => timeToFirstCase(image),
    () => ({ seconds: mzfuzz(["run", image, "--for", "10ms"]).processSeconds }),
    () => ({ seconds: execute(process.execPath, ["--eval", ""]).seconds }),
  ]);
  const peer = `Node.js alone: ${figure(node.seconds)} s`;
  const row = (measure, { seconds }) => ({ measure, ours: `${figure(seconds)} s`, peer, target, isMet: seconds < 1 });
  yield row(`\`fuzz\` from start to its first saved execution, ${size}`, fuzzing);
  yield row(`\`run --for 10ms\`, whole process, ${size}`, running);
}

async function timeToFirstCase(image) {
  const out = scratchFolder();
  const corpus = path.join(out, "corpus");
  const hasCase = () => existsSync(corpus) && readdirSync(corpus).length > 0;
  const startedAt = performance.now();
  const words = [CLI, "fuzz", image, "--out", out, "--runs", "1", "--jobs", "1"];
  const child = spawn(process.execPath, words, { stdio: "ignore" });
  const ended = once(child, "exit");
  while (!hasCase() && (child.exitCode ?? child.signalCode) === null) await setTimeout(POLL_MILLISECONDS);
  const seconds = (performance.now() - startedAt) / 1000;
  await ended;
  ok(child.exitCode === 0 && hasCase(), "the campaign failed");
  return { seconds };
}
