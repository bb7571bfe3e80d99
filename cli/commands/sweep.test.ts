import { describe, expect, it } from "vitest";
import type { Finding } from "../../corpus/finding.js";
import { readSweep, type SweepRecord } from "../../corpus/store/sweep-file.js";
import { example, mzfuzz, mzfuzzJson, scratchFolder } from "../testing/command-line.js";

type Result = SweepRecord & { findings: (Finding & { case: string })[] };

const text = (bytes: string): object => ({ origin: "ready", events: [{ at: "1ms", uart: 2, text: bytes }] });
const SAVE = ["--case", "case.json", "--faults", "power-cut", "--ready", "1ms"];

describe("sweep", () => {
  it("saves a file that replays for each finding, and its outcomes", () => {
    const folder = scratchFolder({ "case.json": text("S1") });
    const { status, json } = mzfuzzJson<Result>(["sweep", example("power-cut.elf"), ...SAVE], folder);
    expect(status).toBe(1);
    expect(json.findings).toMatchObject([{ kind: "assertion", function: "load_mode" }]);
    expect(mzfuzzJson(["replay", json.findings[0].case], folder).json).toMatchObject({ verdict: "reproduced" });
    expect(readSweep(`${folder}/mzfuzz-out`)?.rows).toEqual(json.rows);
  });

  it("prints a table, and says what it has left out", () => {
    const folder = scratchFolder({ "case.json": text("S1") });
    const { status, stdout } = mzfuzz(["sweep", example("power-cut.fixed.elf"), ...SAVE, "--points", "9"], folder);
    expect(status).toBe(0);
    expect(stdout).toMatch(/^fault +points +no effect +recovered +reset +finding\npower-cut +9 of \d+ +- +- +9 +-\n/);
    expect(stdout).toContain("--points allows more");
  });

  it("refuses a case that fails without a fault", () => {
    const folder = scratchFolder({ "case.json": text("!T0123456789abcdef") });
    const { status, stderr } = mzfuzz(["sweep", example("uart-overrun.elf"), ...SAVE], folder);
    expect(status).toBe(2);
    expect(stderr).toMatch(/^mzfuzz: --case: a sweep needs a good run.*hang/);
  });
});
