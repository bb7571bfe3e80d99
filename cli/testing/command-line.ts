import { type ChildProcessWithoutNullStreams, spawn, spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { fileURLToPath } from "node:url";
import { onTestFinished } from "vitest";

export { example } from "../../harness/debug/testing/examples.js";

const ROOT = fileURLToPath(new URL("../..", import.meta.url));
/** c8 cannot map a bundle back to its sources, so it is given the separate modules. */
export const MAIN = path.join(ROOT, process.env.NODE_V8_COVERAGE ? "dist/cli/main.js" : "bundle/cli.js");

export interface Outcome {
  readonly status: number | null;
  readonly stdout: string;
  readonly stderr: string;
}

/** Runs the built command line to its end, by default in the project's root. */
export function mzfuzz(words: readonly string[], cwd = ROOT): Outcome {
  return spawnSync(process.execPath, [MAIN, ...words], { cwd, encoding: "utf8", maxBuffer: 1 << 28 });
}

/** The same with `--json`, and standard output parsed. */
export function mzfuzzJson<Json>(words: readonly string[], cwd = ROOT): Outcome & { readonly json: Json } {
  const outcome = mzfuzz([...words, "--json"], cwd);
  return { ...outcome, json: JSON.parse(outcome.stdout) };
}

/** Starts the built command line, and kills it when the test is over. */
export function startMzfuzz(words: readonly string[], cwd = ROOT): ChildProcessWithoutNullStreams {
  const child = spawn(process.execPath, [MAIN, ...words], { cwd });
  onTestFinished(() => void child.kill("SIGKILL"));
  return child;
}

/** A folder that lasts for one test. Each of `files` is written into it, as JSON unless it is text or bytes. */
export function scratchFolder(files: Readonly<Record<string, unknown>> = {}): string {
  const folder = mkdtempSync(path.join(tmpdir(), "mzfuzz-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  for (const [name, content] of Object.entries(files)) {
    const isRaw = typeof content === "string" || content instanceof Uint8Array;
    writeFileSync(path.join(folder, name), isRaw ? content : JSON.stringify(content));
  }
  return folder;
}
