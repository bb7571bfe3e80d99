import path from "node:path";
import { describe, expect, test } from "vitest";
import { example, scratchFolder } from "../../cli/testing/command-line.js";
import { Edge, splitEdgeKey } from "../../core/coverage.js";
import { MILLISECOND } from "../../core/time.js";
import type { Case } from "../../corpus/case.js";
import { DEFAULT_SETTINGS } from "../../corpus/settings/settings.js";
import { examine } from "../examine.js";
import { Executor } from "../executor.js";
import { FeatureSet, featuresOf } from "../search/features.js";
import { readTarget } from "../target.js";

function executorWith(source: string, image = "clock-failover.fixed.elf"): Executor {
  const property = path.join(scratchFolder({ "check.ts": source }), "check.ts");
  return new Executor(readTarget([example(image)], { ...DEFAULT_SETTINGS, ready: { time: MILLISECOND }, property }));
}

function typed(text: string): Case {
  return { origin: "ready", events: [{ kind: "uart", at: 0, unit: 2, bytes: new TextEncoder().encode(text) }] };
}

describe("the user's check", () => {
  test("judges the end of a run, and its failures go by the statement that threw", () => {
    const executor = executorWith(`
      interface Chip { read(name: string): number }

      export default (chip: Chip): void => {
        const duty: number = chip.read("duty");
        if (duty > 0) throw new Error("the duty is " + duty);
      };`);
    expect(examine(executor, typed("stop\r"))).toBeUndefined();
    const [running, braked] = ["run\r", "run\rstop\r"].map((text) => examine(executor, typed(text))?.finding());
    expect(running).toMatchObject({ kind: "property", message: "the duty is 900", function: null });
    expect(braked?.message).toBe("the duty is 855");
    expect(running?.signature).toBe('property: if (duty > 0) throw new Error("the duty is " + duty);');
    expect(braked?.signature).toBe(running?.signature);
  });

  test("runs on entry to the functions in `at`, and blames that place", () => {
    const executor = executorWith(`export const at = ["brake"]; export default (chip) => chip.read("running") === 1;`);
    expect(examine(executor, typed("run\rstop\r"))).toBeUndefined();
    expect(examine(executor, typed("stop\r"))?.finding()).toMatchObject({ kind: "property", function: "brake" });
  });

  test("sees the output of its own case only, also from a snapshot in the middle of a case", () => {
    const source = `export default (chip) => { throw new Error(chip.uart(2).bytes.join()); };`;
    const executor = executorWith(source, "ecc-fallback.fixed.elf");
    // The firmware answers M and a byte with (byte + 120) / 25.
    const measurement = typed("M\x05");
    executor.execute(measurement);
    const snapshot = executor.machine.snapshot();
    expect(examine(executor, typed("M\x1eM\x37"))?.finding().message).toBe("6,7");
    executor.start(measurement);
    executor.machine.restore(snapshot);
    executor.finish(measurement);
    expect(executor.detectors.incident?.finding().message).toBe("5");
  });

  test("reports values as coverage, under the same keys on every machine", () => {
    const source = `export default (chip) => chip.cover("duty", chip.read("duty"));`;
    const reported = (executor: Executor, text: string): number[] => {
      executor.execute(typed(text));
      return [...executor.machine.chip.coverage.edges().keys()].filter(
        (key) => splitEdgeKey(key).edge === Edge.reported,
      );
    };
    const [first, second] = [executorWith(source), executorWith(source)];
    const running = reported(first, "run\r");
    expect(running).toHaveLength(1);
    expect(reported(second, "run\rstop\r")).not.toEqual(running);
    expect(reported(second, "x\rrun\r")).toEqual(running);
  });

  test("makes a case new by a value alone, which is not counted as a branch", () => {
    const executor = executorWith(`export default (chip) => chip.cover("first", chip.events[0].bytes[0]);`);
    const { coverage } = executor.machine.chip;
    const known = new FeatureSet(coverage);
    executor.execute(typed("x"));
    for (const feature of featuresOf(coverage)) known.turn(feature, true);
    expect(known.edgeCount).toBe(coverage.edges().size - 1);
    const isNew = (text: string): boolean => executor.execute(typed(text)) ?? known.isExceeded();
    expect([isNew("x"), isNew("y")]).toEqual([false, true]);
  });

  test.each([
    ["export const check = () => true;", "its default export must be the check"],
    ["export default (chip => ", "cannot be loaded"],
    ["export default async () => true;", "must not be async"],
    ['export default (chip) => chip.read("dutty");', 'did you mean "duty"?'],
    ["export default () => misspelt;", "misspelt is not defined"],
    ['export const at = "brak"; export default () => true;', 'did you mean "brake"?'],
  ])("a mistake in it is bad input, not a finding: %s", (source, cause) => {
    expect(() => examine(executorWith(source), typed("run\r"))).toThrow(
      expect.objectContaining({ name: "InputError", message: expect.stringContaining(cause) }),
    );
  });
});
