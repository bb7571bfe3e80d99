import { copyFileSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import fc from "fast-check";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { example, mzfuzz, scratchFolder } from "../cli/testing/command-line.js";
import { replay } from "../index.js";
import { copyOf, fromJson, isPlain, toJson } from "./failures/plain-values.js";
import { boot, bytesOf, type Chip, type Firmware } from "./index.js";
import { bootCalls, failureOf } from "./testing/helpers.js";

const firmware = bootCalls();

function withFolder(): { saving: Firmware; folder: string } {
  const folder = scratchFolder();
  return { saving: bootCalls("mips32", { failures: folder }), folder };
}

describe("a property", () => {
  test("shrinks, and keeps the predicate's error as the cause", () => {
    const failure = failureOf(() =>
      firmware.assert("small", fc.nat(), (chip, value) => expect(chip.call("divide", value, 10)).toBeLessThan(5)),
    );
    expect(failure.counterexample).toEqual([50]);
    expect(failure.cause).toMatchObject({ actual: 5 });
  });

  test("keeps its counterexample from what the firmware writes into it", () => {
    const failure = failureOf(() =>
      firmware.assert("intact", fc.uint8Array({ minLength: 1 }), (chip, bytes) => chip.call("fill", bytes, 1) === 0),
    );
    expect(failure.counterexample).toEqual([Uint8Array.of(0)]);
  });

  test("takes preconditions and parameters", () => {
    const seen = new Set<number>();
    const predicate = (chip: Chip, divisor: number): void => {
      fc.pre(divisor > 0);
      seen.add(chip.call("divide", 60, divisor));
    };
    firmware.assert("divides", fc.nat({ max: 1 }), predicate, { examples: [[30]], numRuns: 20 });
    expect([...seen]).toEqual([2, 60]);
    expect(() => firmware.assert("never", fc.constant(0), predicate, { numRuns: 1 })).toThrow("too many pre-condition");
  });

  test("fails on what only a second pass sees, also far beyond the fully examined cases", () => {
    let cases = 0;
    const counts = fc.nat({ max: 8 }).map((count) => (++cases > 300 ? count + 9 : count));
    const { finding } = failureOf(() =>
      firmware.assert("log", counts, (chip, count) => chip.call("fill_log", count), { numRuns: 301 }),
    );
    expect(finding).toMatchObject({ kind: "memory", message: expect.stringContaining("log_bytes") });
  });

  test("fails on a hang, which shows only after its end", () => {
    const deaf = boot(example("uart-overrun.elf"), { ready: "1ms", failures: false });
    const traffic = deaf.uartTraffic(2, { messages: fc.constantFrom("!T", "0123456789") });
    const { finding } = failureOf(() =>
      deaf.assert("hears", traffic, (chip, events) => chip.send(events).settle("3ms")),
    );
    expect(finding?.kind).toBe("hang");
  });

  test("warns once of a fault that never fires", () => {
    const warn = vi.spyOn(process, "emitWarning").mockImplementation(() => {});
    onTestFinished(() => warn.mockRestore());
    const errors = firmware.eccErrors("table", { bits: 2 });
    for (const name of ["first", "second"]) {
      firmware.assert(name, errors, (chip, events) => chip.send(events).settle("1ms").call("sum_table"), {
        numRuns: 5,
      });
    }
    expect(warn.mock.calls).toEqual([["ecc-double fired in no case: DEVCFG0.FECCCON turns ECC off", "mzfuzz"]]);
  });

  test("writes the firmware's coverage for the reports", () => {
    const folder = scratchFolder();
    const recording = bootCalls("mips32", { coverage: path.join(folder, "hits", "calls.mzhits") });
    recording.assert("covers", fc.nat(), (chip, value) => chip.call("divide", value, 3), { numRuns: 7 });
    expect(mzfuzz(["report", path.join(folder, "hits"), "--out", folder]).status).toBe(0);
    const lcov = readFileSync(path.join(folder, "lcov.info"), "utf8");
    expect(lcov).toContain("FNDA:7,divide\n");
    expect(lcov).toContain("FNDA:0,sixth\n");
    expect(lcov).toContain("FNDA:1,main\n");
  });
});

describe("a saved failure", () => {
  test("runs first, whatever the seed, and stays as a test once it passes", () => {
    const { saving, folder } = withFolder();
    const seen: number[] = [];
    const below = (limit: number, seed: number) => () =>
      saving.assert(
        "../Bounded?",
        fc.nat(),
        (chip, value) => seen.push(value) > 0 && chip.call("divide", value, 1) < limit,
        { seed, numRuns: 3 },
      );
    expect(failureOf(below(77, 1))).toMatchObject({ counterexample: [77], caseFile: undefined });
    expect(readdirSync(folder)).toEqual([expect.stringMatching(/^bounded\.[\da-f]{8}\.json$/)]);

    seen.length = 0;
    expect(failureOf(below(77, 2)).message).toContain("failed again on a saved counterexample");
    below(2 ** 31, 3)();
    expect(seen.slice(0, 2)).toEqual([77, 77]);
    expect(seen).toHaveLength(5);
  });

  test("that a precondition now rejects does not pass for the failure of another case", () => {
    const { saving } = withFolder();
    const failingFrom = (least: number) =>
      failureOf(() => saving.assert("never", fc.nat(), (_, value) => fc.pre(value >= least) ?? false));
    expect(failingFrom(0).counterexample).toEqual([0]);
    expect(failingFrom(1).message).not.toContain("failed again");
  });

  test("of commands, which are no data, comes again by its seed", () => {
    const { saving } = withFolder();
    const add = (amount: number): fc.Command<object, Chip> => ({
      check: () => amount % 3 !== 0,
      run: (_, chip) => expect(chip.write("turns", chip.read("turns") + amount).read("turns")).toBeLessThan(150),
      toString: () => `add(${amount})`,
    });
    const commands = fc.commands([fc.nat({ max: 60 }).map(add)], { disableReplayLog: true });
    const failing = (seed: number): string[] =>
      failureOf(() =>
        saving.assert("sums", commands, (real, list) => fc.modelRun(() => ({ model: {}, real }), list), { seed }),
      ).message.split("\n");
    const [first, again] = [failing(5), failing(6)];
    expect(again[0]).toContain("failed again");
    expect(again.slice(1)).toEqual(first.slice(1));
  });

  test("that is only input replays without the test, and makes a regression test", () => {
    const { saving, folder } = withFolder();
    const traffic = saving.uartTraffic(2, { messages: fc.constantFrom("a", "/") });
    const failure = failureOf(() => saving.assert("echo", traffic, (chip, events) => chip.runFor("1ms").send(events)));
    expect(new TextDecoder().decode(bytesOf(failure.counterexample![0] as never))).toBe("a/");
    expect(failure.message).toContain(`Replay: mzfuzz replay ${failure.caseFile}`);
    expect(replay(folder)).toMatchObject([{ verdict: "reproduced", finding: failure.finding }]);

    const testsOf = (subject: Firmware): [string, () => void][] => {
      const tests: [string, () => void][] = [];
      subject.regressions(folder, (name, body) => tests.push([name, body]));
      return tests;
    };
    const [[name, body]] = testsOf(saving);
    expect(name).toBe(path.basename(failure.caseFile!));
    expect(failureOf(body).finding).toEqual(failure.finding);
    testsOf(boot(example("uart-overrun.fixed.elf"), { ready: "1ms" }))[0][1]();
  });

  test("of version 1 opens; a damaged or newer one is named", () => {
    const { saving, folder } = withFolder();
    const seen: unknown[] = [];
    const assert = (holds: boolean) => () =>
      saving.assert("stored", fc.nat(), fc.nat(), (_, ...values) => seen.push(values) > 0 && holds, { numRuns: 1 });
    failureOf(assert(false));
    const file = path.join(folder, readdirSync(folder).find((name) => name.endsWith(".json"))!);
    copyFileSync(new URL("fixtures/failures-v1.json", import.meta.url), file);
    seen.length = 0;
    assert(true)();
    expect(seen[0]).toStrictEqual([Uint8Array.of(0x7e, 3), { count: -5n, ratio: Number.NaN, none: undefined }]);
    const ofSeed = fc.sample(
      fc.property(fc.nat(), fc.nat(), () => true),
      { seed: 7, numRuns: 4 },
    );
    expect(seen[1]).toEqual(ofSeed[3]);

    for (const [content, cause] of [
      ['{ "version": 2 }', "update mzfuzz"],
      ['{ "failures": [{ "values": [1] }] }', "holds 1 value a case, but the property takes 2"],
      ['{ "failures": [{ "values": [1, { "$bigint": "x" }] }] }', "holds no value that can be read"],
      ["{ failures", file],
    ]) {
      writeFileSync(file, content);
      expect(assert(true)).toThrow(
        expect.objectContaining({ name: "InputError", message: expect.stringContaining(cause) }),
      );
    }
  });

  test("that cannot be written is still told", () => {
    const failures = path.join(scratchFolder({ file: "" }), "file");
    const { message } = failureOf(() => bootCalls("mips32", { failures }).assert("fails", fc.nat(), () => false));
    expect(message).toMatch(/returned false\nNot saved: /);
  });

  test("holds any plain value exactly", () => {
    fc.assert(
      fc.property(fc.anything({ withBigInt: true, withTypedArray: true, withMap: true, withDate: true }), (value) => {
        expect(copyOf(value)).toEqual(value);
        if (isPlain(value)) expect(fromJson(JSON.parse(JSON.stringify(toJson(value))))).toEqual(value);
      }),
    );
  });
});
