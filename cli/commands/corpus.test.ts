import { existsSync, mkdirSync, writeFileSync } from "node:fs";
import path from "node:path";
import { expect, it } from "vitest";
import { CampaignFolder } from "../../corpus/store/campaign-folder.js";
import { BUGGY, caseFilesIn, FIXED, OUT, QUICK, seededFolder } from "../testing/campaigns.js";
import { example, mzfuzz, mzfuzzJson, scratchFolder } from "../testing/command-line.js";

const SHELL = ["--image", example("uart-shell.elf"), "--uart", "2"];

function textsIn(folder: string): string[] {
  const events = new CampaignFolder(folder).readCorpus().flatMap((entry) => entry.case.events);
  return events.map((event) => ("bytes" in event ? Buffer.from(event.bytes).toString() : "")).sort();
}

it("adds each kind of file once", () => {
  const cwd = scratchFolder({
    "drive.log": "(1.000000) can0 18EF2A91#5A\n",
    "samples.csv": "time (ms),AN12\n0,700\n",
    "case.json": { events: [{ at: "1ms", pin: "RB1", level: 1 }] },
  });
  mkdirSync(path.join(cwd, "seeds"));
  writeFileSync(path.join(cwd, "seeds", "0a1b"), "help\r");
  const words = ["corpus", "add", OUT, "drive.log", "samples.csv", "case.json", "seeds"];

  expect(mzfuzz([...words, "--uart", "2"], cwd)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("--image"),
  });
  expect(mzfuzz([...words, "--image", BUGGY], cwd)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("--uart"),
  });
  expect(existsSync(path.join(cwd, OUT))).toBe(false);

  expect(mzfuzzJson([...words, ...SHELL], cwd).json).toEqual({ read: 4, before: 0, after: 4 });
  expect(mzfuzzJson([...words, "--uart", "2"], cwd).json).toEqual({ read: 4, before: 4, after: 4 });
  const kinds = new CampaignFolder(path.join(cwd, OUT)).readCorpus().map((entry) => entry.case.events[0].kind);
  expect(kinds.sort()).toEqual(["adc", "can", "pin", "uart"]);
});

it("prunes and merges only what adds no coverage", () => {
  // The shell treats any two unknown words of one length alike, but goes further into a command's name.
  const cwd = scratchFolder({ x: "xxxx\r", y: "yyyy\r", z: "zzzz\r", login: "login \r" });
  const coverage = (): unknown => mzfuzzJson<{ coverage: unknown }>(["report"], cwd).json.coverage;
  mzfuzz(["corpus", "add", OUT, "x", "y", ...SHELL], cwd);
  mzfuzz(["corpus", "add", "other", "z", "login", ...SHELL], cwd);
  const before = coverage();

  expect(mzfuzzJson(["corpus", "prune", OUT], cwd).json).toMatchObject({ before: 2, after: 1 });
  expect(coverage()).toEqual(before);
  expect(mzfuzzJson(["corpus", "merge", OUT, "other"], cwd).json).toMatchObject({ before: 1, after: 2 });
  expect(textsIn(path.join(cwd, OUT))).toEqual(["login \r", expect.stringMatching(/^(xxxx|yyyy)\r$/)]);
  expect(caseFilesIn(cwd, "other")).toHaveLength(2);
});

it("merges the findings that the firmware still has", () => {
  const cwd = seededFolder();
  mzfuzz(["fuzz", BUGGY, "--runs", "20", ...QUICK], cwd);
  expect(mzfuzzJson(["corpus", "merge", "same", OUT], cwd).json).toMatchObject({ findings: [{ kind: "memory" }] });
  expect(mzfuzzJson(["corpus", "merge", "fixed", OUT, "--image", FIXED], cwd).json).toMatchObject({ findings: [] });
  expect(mzfuzz(["corpus", "prune", "."], cwd)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("not a campaign"),
  });
});
