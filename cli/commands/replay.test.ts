import { copyFileSync, mkdirSync, renameSync, rmSync } from "node:fs";
import path from "node:path";
import { describe, expect, it } from "vitest";
import { example, mzfuzz, mzfuzzJson, scratchFolder } from "../testing/command-line.js";
import { writeReproduction } from "../testing/reproduction.js";

const FIXED = example("uart-shell.fixed.elf");

function folderWithFinding(files = {}): string {
  const folder = scratchFolder(files);
  writeReproduction(folder, "bug.mzcase");
  return folder;
}

describe("replay", () => {
  it("gives the JSON of run, with a verdict", () => {
    const folder = folderWithFinding();
    const { status, json } = mzfuzzJson(["replay", "bug.mzcase"], folder);
    expect(status).toBe(1);
    expect(json).toMatchObject({ verdict: "reproduced", finding: { function: "print_rate", line: 12 } });
    expect(json).toMatchObject(mzfuzzJson<object>(["run", "shell.elf", "--case", "bug.mzcase"], folder).json);
  });

  it("finds the image by its hash when the file has moved", () => {
    const folder = folderWithFinding();
    mkdirSync(path.join(folder, "moved"));
    renameSync(path.join(folder, "bug.mzcase"), path.join(folder, "moved", "bug.mzcase"));
    expect(mzfuzz(["replay", path.join("moved", "bug.mzcase")], folder).stderr).toMatch(/^reproduced /m);
  });

  it("uses a changed image only when told to", () => {
    const folder = folderWithFinding();
    copyFileSync(FIXED, path.join(folder, "shell.elf"));
    expect(mzfuzz(["replay", "bug.mzcase"], folder)).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/has changed.*--image/),
    });
    expect(mzfuzzJson(["replay", "bug.mzcase", "--image", "shell.elf"], folder)).toMatchObject({
      status: 0,
      json: { verdict: "gone" },
    });
    rmSync(path.join(folder, "shell.elf"));
    expect(mzfuzz(["replay", "bug.mzcase"], folder).stderr).toMatch(/shell.elf is missing.*--image/);
  });

  it("goes through a folder, and on past a damaged file", () => {
    const folder = folderWithFinding({ "a.mzcase": "no case" });
    writeReproduction(folder, "quiet.mzcase", { case: { events: [] } });
    const { status, stdout, stderr } = mzfuzz(["replay", "."], folder);
    expect(stdout).toMatch(
      /^reproduced +bug.mzcase: exception in print_rate .*\nclean +quiet.mzcase: no finding\n2 files replayed, 1 with a finding\n$/,
    );
    expect([status, stderr]).toEqual([2, "mzfuzz: a.mzcase: damaged, or not a case file\n"]);
  });

  it("refuses a folder without reproduction files", () => {
    expect(mzfuzz(["replay", "."], scratchFolder())).toMatchObject({
      status: 2,
      stderr: "mzfuzz: .: holds no .mzcase files\n",
    });
  });
});
