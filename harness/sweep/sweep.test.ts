import { describe, expect, it } from "vitest";
import type { FaultName } from "../../core/inputs/events.js";
import { MILLISECOND } from "../../core/time.js";
import type { Finding } from "../../corpus/finding.js";
import type { SweepRow } from "../../corpus/store/sweep-file.js";
import { examine } from "../examine.js";
import { findFaultPoints } from "../fault-points.js";
import { caseOf, executorOf } from "../testing/subject.js";
import { Injector } from "./injector.js";
import { planFault } from "./plan.js";
import { sweep } from "./sweep.js";

async function swept(
  name: string,
  text: string,
  fault: FaultName,
  maxPoints = 100,
): Promise<SweepRow & { findings: Finding[] }> {
  const target = { ...executorOf(`examples/${name}.elf`).target, readyTime: MILLISECOND };
  const findings: Finding[] = [];
  const onFinding = (finding: Finding): void => void findings.push(finding);
  const { rows } = await sweep(target, caseOf(text), { faults: [fault], maxPoints, onFinding });
  return { ...rows[0], findings };
}

describe("fault points", () => {
  it("are the quad words of flash that are read as data", () => {
    const { flashReads } = findFaultPoints(executorOf("examples/ecc-fallback.elf"), caseOf("Mx"));
    expect(flashReads.map(({ address }) => address)).toEqual([0x1d100010, 0x1d100000]);
  });

  it("hold all flash operations, even of a run that is too busy to watch", () => {
    const points = findFaultPoints(executorOf("examples/power-cut.elf"), caseOf("S1"), 10);
    expect(points.isComplete).toBe(false);
    expect(points.flashOperations.map(({ kind }) => kind)).toEqual(["erase", "quad", "quad"]);
  });

  it("are thinned within flash operations last", () => {
    const points = findFaultPoints(executorOf("examples/power-cut.elf"), caseOf("S1"));
    const { events, points: count } = planFault("power-cut", points, caseOf("S1"), 20);
    expect(count).toBeGreaterThan(24);
    expect(new Set(events.map(({ at }) => at)).size).toBe(20);
    const isWithin = (time: number): boolean =>
      points.flashOperations.some(({ at, duration }) => time > at && time <= at + duration + 1);
    expect(events.every(({ at }) => isWithin(at))).toBe(true);
  });
});

describe("sweep", () => {
  it("finds the moments between the mark and the value", async () => {
    const { findings, spans } = await swept("power-cut", "S1", "power-cut");
    expect(findings).toMatchObject([{ kind: "assertion", function: "load_mode" }]);
    expect(spans.map(({ outcome }) => outcome).slice(-3)).toEqual(["reset", "finding", "reset"]);
    expect((await swept("power-cut.fixed", "S1", "power-cut")).outcomes).toMatchObject({ finding: 0, "not-fired": 0 });
  });

  it("tells an error that is corrected from one that is handled, and one that is not", async () => {
    expect((await swept("ecc-fallback", "Mx", "ecc-single")).outcomes).toMatchObject({ "no-effect": 2 });
    expect((await swept("ecc-fallback", "Mx", "ecc-double")).outcomes).toMatchObject({ recovered: 1, finding: 1 });
    expect((await swept("ecc-fallback.fixed", "Mx", "ecc-double")).outcomes).toMatchObject({
      recovered: 2,
      finding: 0,
    });
  });

  it("finds a clock failure that matters only once the motor runs", async () => {
    const { findings, spans } = await swept("clock-failover", "run\r", "clock-fail");
    expect(findings).toMatchObject([{ kind: "exception", function: "brake" }]);
    expect(spans.map(({ outcome }) => outcome)).toEqual(["recovered", "finding"]);
  });

  it("finds the hang after a NACK", async () => {
    expect((await swept("i2c-sensor", "", "i2c-nack", 2)).findings).toMatchObject([
      { kind: "hang", function: "i2c_send" },
    ]);
  });

  it("says why a fault did not fire", async () => {
    expect((await swept("uart-shell", "help\r", "ecc-double")).whyNotFired).toMatch(/turns ECC off/);
  });

  it("gives from a checkpoint what a run from the origin gives", () => {
    const [executor, fresh] = [executorOf("examples/power-cut.elf"), executorOf("examples/power-cut.elf")];
    const { events } = planFault("power-cut", findFaultPoints(executor, caseOf("S1")), caseOf("S1"), 30);
    const injector = new Injector(executor, caseOf("S1"));
    for (const fault of events) {
      const { incident, case: testCase } = injector.inject(fault);
      const expected = examine(fresh, testCase);
      expect([incident?.key, incident?.time]).toEqual([expected?.key, expected?.time]);
    }
  });
});
