import { writeFileSync } from "node:fs";
import path from "node:path";
import { fileURLToPath } from "node:url";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { Program } from "../../core/image/program.js";
import { MICROSECOND, MILLISECOND } from "../../core/time.js";
import type { Case } from "../../corpus/case.js";
import { DEFAULT_SETTINGS } from "../../corpus/settings/settings.js";
import { scratchFolder } from "../../corpus/testing/helpers.js";
import { Executor } from "../executor.js";
import { readTarget, subjectOf, type Target } from "../target.js";
import { HitRecorder } from "./hit-recorder.js";
import { addTo, type Hits } from "./hits.js";
import { readHitsFiles, writeHitsFile } from "./hits-file.js";
import { countCode, coverageOf } from "./measure-coverage.js";

const WHOLE_RUN: Case = { origin: "power-on", events: [], duration: MILLISECOND };

function open(file: string): Target {
  return readTarget([fileURLToPath(new URL(file, import.meta.url))], DEFAULT_SETTINGS);
}

function hitsOf(target: Target, testCase = WHOLE_RUN): Hits {
  const executor = new Executor(target);
  const recorder = new HitRecorder(executor.detectors);
  recorder.execute(executor, testCase);
  return recorder.hits;
}

// The expected values are worked out from `objdump -dl counted.elf`. The loop turns five times, for 0 to 4.
describe("counted.c", () => {
  const target = open("fixtures/counted.elf");
  const coverage = coverageOf(countCode(target, hitsOf(target)));
  const file = coverage.files.find((each) => each.path.endsWith("counted.c"))!;

  it("counts each line, and none after the crash", () => {
    expect(Object.fromEntries(file.lines.map(({ line, count }) => [line, count]))).toEqual({
      // The compiler has left out the test for turn 0, so the copies run 4 + 1 times, and store 2 + 1 times.
      ...{ 7: 5, 8: 3 },
      ...{ 12: 5, 13: 1, 14: 1, 15: 1, 16: 1, 17: 1, 18: 0, 20: 0 },
      ...{ 23: 1, 24: 0, 25: 0 },
      ...{ 27: 1, 28: 5, 29: 4, 30: 5, 32: 1, 33: 1, 34: 0, 36: 0 },
    });
  });

  it("counts both directions of each branch, in each inlined copy", () => {
    expect(file.branches).toEqual([
      { line: 7, pc: 0x9d000554, taken: 2, notTaken: 2 },
      { line: 7, pc: 0x9d000570, taken: 0, notTaken: 1 },
      { line: 12, pc: 0x9d000434, taken: 0, notTaken: 5 },
      { line: 28, pc: 0x9d000528, taken: 0, notTaken: 1 },
      { line: 28, pc: 0x9d00054c, taken: 1, notTaken: 4 },
    ]);
    expect(file.totals.branches).toEqual({ covered: 7, total: 10 });
  });

  it("counts calls, also inlined ones", () => {
    expect(file.functions.map(({ name, count }) => `${name} ${count}`)).toEqual([
      "note 5",
      "choose 5",
      "divide 1",
      "main 1",
    ]);
  });

  it("counts the case that only the jump table leads to, but neither the table nor the constant after it", () => {
    const tallies = coverage.routines.filter(({ address }) => address >= 0x9d000430 && address < 0x9e000000);
    expect(tallies.map(({ name, instructions }) => [name, instructions])).toEqual([
      ["choose", { covered: 39, total: 45 }],
      ["divide", { covered: 3, total: 10 }],
      ["main", { covered: 32, total: 44 }],
    ]);
  });

  it("finds the same branches without symbols, as in a HEX file", () => {
    const bare = { ...target, image: { ...target.image, program: new Program() } };
    const { files, routines } = coverageOf(countCode(bare, hitsOf(bare)));
    expect(files).toEqual([]);
    expect(routines.find(({ name }) => name === "0x9D00050C")?.branches).toEqual({ covered: 6, total: 8 });
    expect(routines.find(({ name }) => name === "0x9D000430")?.calls).toBe(5);
  });
});

describe.each([
  "fixtures/counted.micromips.elf",
  "../../examples/uart-shell.elf",
  "../../examples/uart-frame.micromips.elf",
  "../../examples/isr-race.elf",
])("%s", (image) => {
  const target = open(image);
  const executor = new Executor(target);
  executor.machine.engine.skipsIdleLoops = false;

  it("counts what an instruction listener sees, wherever a run ends", () => {
    const { signals, cpu } = executor.machine.chip;
    let seen = new Map<number, number>();
    signals.instruction.listen((_, pc) => addTo(seen, pc >>> 0, 1));
    const check = (text: string, duration: number): void => {
      const bytes = Buffer.from(`${text}\r`);
      const testCase: Case = {
        origin: "power-on",
        duration,
        events: [{ kind: "uart", at: 20 * MICROSECOND, unit: 2, bytes }],
      };
      seen = new Map();
      executor.execute(testCase);
      // A delay slot counts with its branch.
      if (cpu.isInDelaySlot) addTo(seen, cpu.pc >>> 0, 1);
      const counted = countCode(target, hitsOf(target, testCase)).routines.flatMap(({ instructions }) => instructions);
      expect(new Map(counted.filter(({ count }) => count > 0).map(({ pc, count }) => [pc, count]))).toEqual(seen);
    };
    const duration = fc.integer({ min: 1, max: 500 }).map((microseconds) => microseconds * MICROSECOND);
    fc.assert(fc.property(fc.string({ maxLength: 3 }), duration, check), { numRuns: 5, endOnFailure: true });
  });
});

it("joins start-up to the cases that begin at the ready point", () => {
  const target = { ...open("../../examples/uart-shell.elf"), readyTime: 100 * MICROSECOND };
  const executor = new Executor(target);
  const recorder = new HitRecorder(executor.detectors);
  recorder.executeStartUp(executor);
  recorder.execute(executor, { origin: "ready", events: [], duration: 900 * MICROSECOND });
  expect(recorder.hits).toEqual(hitsOf(target));
});

describe("a file of hits", () => {
  const target = open("fixtures/counted.elf");

  it("of version 1 can be read, and adds to a new one", () => {
    const file = path.join(scratchFolder(), "new.mzhits");
    const hits = hitsOf(target);
    writeHitsFile(file, { ...subjectOf(target), hits });
    const sum = readHitsFiles([fileURLToPath(new URL("fixtures/counted-v1.mzhits", import.meta.url)), file]);
    expect(sum.images).toEqual(subjectOf(target).images);
    hits.add(hitsOf(target));
    expect(sum.hits).toEqual(hits);
  });

  it("is refused if it is newer, or of other firmware", () => {
    const [own, other] = ["own", "other"].map((name) => path.join(scratchFolder(), name));
    writeHitsFile(own, { ...subjectOf(target), hits: hitsOf(target) });
    writeHitsFile(other, { ...subjectOf(open("fixtures/counted.micromips.elf")), hits: hitsOf(target) });
    expect(() => readHitsFiles([own, other])).toThrow(/is of other firmware/);
    writeFileSync(own, '{"version": 2}');
    expect(() => readHitsFiles([own])).toThrow(/newer than this mzfuzz/);
  });
});
