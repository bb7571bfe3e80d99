import { spawnSync } from "node:child_process";

/** Whether an outside program can be run. CI sets MZFUZZ_REQUIRE_TOOLS, so that no test is skipped there unnoticed. */
export function hasTool(name: string): boolean {
  const found = spawnSync(name, ["--version"]).error === undefined;
  if (!found && process.env.MZFUZZ_REQUIRE_TOOLS) throw new Error(`${name} is not installed`);
  return found;
}
