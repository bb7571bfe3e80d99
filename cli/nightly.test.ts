import { spawnSync } from "node:child_process";
import { existsSync, watch, writeFileSync } from "node:fs";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { CampaignFolder } from "../corpus/store/campaign-folder.js";
import { BUGGY, caseFilesIn, FIXED, OUT, QUICK, readReport, seededFolder, Transcript } from "./testing/campaigns.js";
import { mzfuzz, mzfuzzJson, type Outcome, startMzfuzz } from "./testing/command-line.js";

type Listed = { signature: string; status: string; case: string }[];
type Verdict = { findings: Listed; known: Listed; fixed: Listed; report: string | null };

const STARTED = /^Faults:/m;
const FOUND = /findings[\\/]\S+\.mzcase/g;
const isWindows = process.platform === "win32";

const night = (image: string): string[] => ["fuzz", image, "--runs", "1", ...QUICK];

it("reports a finding as new, as known, as still there, and as fixed", { timeout: 300_000 }, () => {
  const cwd = seededFolder();
  const first = mzfuzzJson<Verdict>(night(BUGGY), cwd);
  expect(first).toMatchObject({ status: 1, json: { findings: [{ status: "new", function: "store_setpoints" }] } });
  expect(readReport(cwd, "index.html")).toContain("<h1>1 finding to look at</h1>");
  const [{ signature }] = first.json.findings;
  const files = caseFilesIn(cwd);

  writeFileSync(path.join(cwd, "known.json"), JSON.stringify([{ signature, note: "Next sprint" }]));
  expect(mzfuzz(["report"], cwd).status).toBe(1);
  expect(mzfuzz(["report", "--known", "known.json"], cwd).status).toBe(0);
  const accepted = mzfuzzJson<Verdict>([...night(BUGGY), "--known", "known.json"], cwd);
  expect(accepted).toMatchObject({ status: 0, json: { findings: [], known: [{ signature }] } });
  expect(readReport(cwd, "junit.xml")).toContain('<skipped message="known: Next sprint"/>');

  expect(mzfuzzJson(night(BUGGY), cwd)).toMatchObject({ status: 1, json: { findings: [{ status: "still-there" }] } });

  const fixed = { status: 0, json: { findings: [], fixed: [{ signature }] } };
  expect(mzfuzzJson(night(FIXED), cwd)).toMatchObject(fixed);
  expect(readReport(cwd, "index.html")).toContain("<h1>All findings are fixed</h1>");
  expect(readReport(cwd, "summary.md")).toContain("| fixed |");
  expect(mzfuzzJson(["report", OUT], cwd)).toMatchObject({ ...fixed, json: { ...fixed.json, warnings: [] } });
  expect(caseFilesIn(cwd)).toEqual(expect.arrayContaining(files));
});

it.skipIf(isWindows).each(["SIGINT", "SIGTERM"] as const)("finishes with a report on %s", async (signal) => {
  const cwd = seededFolder();
  const child = startMzfuzz(["fuzz", BUGGY, "--time", "1h", ...QUICK], cwd);
  const transcript = new Transcript(child);
  await transcript.until(/FINDING/);
  child.kill(signal);
  expect(await transcript.ended).toBe(1);
  expect(transcript.text).toMatch(/^Done: .*\nReport: /m);
  expect(readReport(cwd, "summary.md")).toContain("store_setpoints");
});

it("loses nothing when it is killed at 20 random moments", { timeout: 300_000 }, async () => {
  const cwd = seededFolder();
  const stages = ["spawned", "spawned", "started", "started", "writing"];
  const moments = fc.sample(fc.tuple(fc.constantFrom(...stages), fc.nat(400)), { numRuns: 19, unbiased: true });
  const promised = new Set<string>();
  for (const [index, [stage, delay]] of moments.toSpliced(3, 0, ["found", 0]).entries()) {
    const child = startMzfuzz(["fuzz", BUGGY, "--time", "1h", ...QUICK, "--seed", `${index}`], cwd);
    const transcript = new Transcript(child);
    if (stage !== "spawned") await transcript.until(stage === "found" ? /\.mzcase/ : STARTED);
    await (stage === "writing" ? nextChangeIn(path.join(cwd, OUT, "corpus")) : sleep(delay));
    for (const file of caseFilesIn(cwd)) promised.add(file);
    child.kill("SIGKILL");
    await transcript.ended;

    expect(child.signalCode, transcript.text).toBe("SIGKILL");
    for (const file of transcript.text.match(FOUND) ?? []) promised.add(file);
    const folder = new CampaignFolder(path.join(cwd, OUT));
    const readable = [...folder.readCorpus(), ...folder.readFindings()].map(({ file }) =>
      path.relative(folder.folder, file),
    );
    expect(readable).toEqual(expect.arrayContaining([...promised]));
    expect(folder.damaged).toEqual([]);
  }
  expect(promised.size).toBeGreaterThan(3);
  expect(mzfuzzJson(night(BUGGY), cwd)).toMatchObject({ status: 1, json: { findings: [{ status: "still-there" }] } });
  expect(caseFilesIn(cwd)).toEqual(expect.arrayContaining([...promised]));
});

function nextChangeIn(folder: string): Promise<void> {
  return new Promise((resolve) => {
    const watcher = watch(folder, () => resolve(watcher.close()));
  });
}

describe.skipIf(isWindows)("with no room on the disk", () => {
  /** A limit on the size of files makes writes fail midway as a full disk does, and needs no privilege. */
  function fuzzWithRoom(blocks: number, cwd: string): Outcome {
    const main = fileURLToPath(new URL("../bundle/cli.js", import.meta.url));
    const words = ["-c", `ulimit -f ${blocks}; exec "$@"`, "sh", process.execPath, main, ...night(BUGGY)];
    // The counts for c8 would not fit either.
    return spawnSync("sh", words, { cwd, encoding: "utf8", env: { ...process.env, NODE_V8_COVERAGE: "" } });
  }

  it("loses nothing, and keeps the verdict if only the report does not fit", () => {
    const cwd = seededFolder();
    expect(mzfuzz(night(BUGGY), cwd).status).toBe(1);
    const files = caseFilesIn(cwd);

    for (const blocks of [0, 1]) {
      expect(fuzzWithRoom(blocks, cwd)).toMatchObject({
        status: 2,
        stderr: expect.stringMatching(/^mzfuzz: .*size.*\n$/m),
      });
    }
    expect(fuzzWithRoom(10, cwd)).toMatchObject({
      status: 1,
      stderr: expect.stringContaining("report could not be written"),
    });
    expect(existsSync(path.join(cwd, OUT, "report", "index.html"))).toBe(false);

    expect(caseFilesIn(cwd)).toEqual(expect.arrayContaining(files));
    expect(mzfuzzJson(["report"], cwd)).toMatchObject({ status: 1, json: { findings: [{}], warnings: [] } });
  });
});
