import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { fileURLToPath } from "node:url";

export const ROOT = fileURLToPath(new URL("..", import.meta.url));
export const CLI = path.join(ROOT, "bundle", "cli.js");
export const CROSS_COMPILER = "mipsel-linux-gnu-gcc";

export const missingTools = new Set();

const SCRATCH = mkdtempSync(path.join(tmpdir(), "mzfuzz-bench-"));
process.on("exit", () => rmSync(SCRATCH, { recursive: true, force: true }));

export function scratchFolder() {
  return mkdtempSync(SCRATCH + path.sep);
}

export function example(name) {
  return path.join(ROOT, "examples", `${name}.elf`);
}

/** The text for a cell if any of the programs is not installed, else undefined. */
export function lacking(...programs) {
  const missing = programs.filter((name) => spawnSync(name, ["--version"]).error);
  return missing.length > 0 ? notInstalled(...missing) : undefined;
}

export function notInstalled(...names) {
  for (const name of names) missingTools.add(name);
  return `not installed: ${names.join(", ")}`;
}

/** Gives a program's output and the seconds that its whole process took. */
export function execute(program, words, { statuses = [0], env } = {}) {
  const startedAt = performance.now();
  const options = { cwd: ROOT, encoding: "utf8", maxBuffer: 1 << 28, env: { ...process.env, ...env } };
  const { status, stdout, stderr, error } = spawnSync(program, words.map(String), options);
  if (!statuses.includes(status)) throw new Error(`${program} ${words.join(" ")}: ${error ?? stderr + stdout}`);
  return { stdout, seconds: (performance.now() - startedAt) / 1000 };
}

/** The command line's JSON, with `processSeconds` added. */
export function mzfuzz(words, statuses) {
  const { stdout, seconds } = execute(process.execPath, [CLI, ...words, "--json"], { statuses });
  return { ...JSON.parse(stdout), processSeconds: seconds };
}

/** A campaign from nothing. */
export function fuzz(image, words, statuses) {
  return mzfuzz(["fuzz", image, "--out", scratchFolder(), ...words], statuses);
}
