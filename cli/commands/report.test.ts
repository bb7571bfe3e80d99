import { spawnSync } from "node:child_process";
import { cpSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import { fileURLToPath } from "node:url";
import { expect, it } from "vitest";
import type { Totals } from "../../harness/coverage/firmware-coverage.js";
import { hasTool } from "../../testing/tools.js";
import { BUGGY, OUT, readReport, seededFolder } from "../testing/campaigns.js";
import { example, mzfuzz, mzfuzzJson, scratchFolder } from "../testing/command-line.js";

const HITS = fileURLToPath(new URL("../../harness/coverage/fixtures/counted-v1.mzhits", import.meta.url));

/** A campaign on a copy of the image, from where its sources cannot be found. */
function withoutSources(): string {
  const cwd = scratchFolder({ "app.elf": readFileSync(BUGGY), "idle.json": { origin: "ready", events: [] } });
  mzfuzz(["corpus", "add", OUT, "idle.json", "--image", "app.elf"], cwd);
  return cwd;
}

function genhtml(cwd: string): string {
  const words = ["--branch-coverage", "--output-directory", "genhtml", path.join(OUT, "report", "lcov.info")];
  const { status, stdout, stderr } = spawnSync("genhtml", words, { cwd, encoding: "utf8" });
  expect({ status, stderr }).toEqual({ status: 0, stderr: "" });
  return stdout;
}

it.skipIf(!hasTool("genhtml"))("writes LCOV in which genhtml finds the same totals, with sources and without", () => {
  const cwd = withoutSources();
  const { coverage } = mzfuzzJson<{ coverage: Totals & { instructions: Totals["lines"] } }>(["report"], cwd).json;
  const { lines, branches, instructions } = coverage;
  expect(genhtml(cwd)).toContain(`(${instructions.covered} of ${instructions.total} lines)`);

  mzfuzz(["report", "--source-path", `./examples=${example("")}`], cwd);
  const summary = genhtml(cwd);
  expect(summary).toContain(`(${lines.covered} of ${lines.total} lines)`);
  expect(summary).toContain(`(${branches.covered} of ${branches.total} branches)`);
});

it("annotates the disassembly until the settings say where the sources are", () => {
  const cwd = withoutSources();
  expect(mzfuzz(["report"], cwd).status).toBe(0);
  expect(readReport(cwd, "disassembly-1.s")).toMatch(/^store_setpoints:\n {2}0x9D/m);
  expect(readReport(cwd, "index.html")).toContain("3 source files not found");

  cpSync(example("can-dlc.c"), path.join(cwd, "src", "can-dlc.c"));
  writeFileSync(path.join(cwd, "mzfuzz.config.json"), JSON.stringify({ sourcePaths: { examples: "src" } }));
  mzfuzz(["report"], cwd);
  expect(readReport(cwd, "lcov.info")).toContain("SF:src/can-dlc.c\n");
  expect(readReport(cwd, "disassembly-1.s")).not.toContain("store_setpoints:");
});

it("names a damaged entry, and leaves other files in the report's folder alone", () => {
  const cwd = seededFolder();
  writeFileSync(path.join(cwd, OUT, "corpus", "broken.mzcase"), "x");
  mkdirSync(path.join(cwd, OUT, "report"));
  writeFileSync(path.join(cwd, OUT, "report", "mine.txt"), "mine");
  expect(mzfuzz(["report"], cwd)).toMatchObject({ status: 0, stderr: expect.stringContaining("broken.mzcase") });
  expect(readReport(cwd, "mine.txt")).toBe("mine");
});

it("reports on the hits of a test run", () => {
  const out = scratchFolder();
  expect(mzfuzz(["report", HITS, "--out", out]).status).toBe(0);
  expect(readFileSync(path.join(out, "lcov.info"), "utf8")).toContain("DA:17,1\nDA:18,0\n");
  expect(mzfuzz(["report", HITS, "--out", out, "--image", BUGGY]).stderr).toContain("another build");
});

it.each([
  [["missing"], "missing: no such file or folder"],
  [["."], "has neither a mzfuzz-campaign.json nor .mzhits files"],
  [[".", "--source-path", "src"], '--source-path: "src" lacks a folder'],
])("refuses %j", (words, message) => {
  expect(mzfuzz(["report", ...words], scratchFolder())).toMatchObject({
    status: 2,
    stderr: expect.stringContaining(message),
  });
});
