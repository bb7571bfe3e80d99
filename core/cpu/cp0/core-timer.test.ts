import fc from "fast-check";
import { beforeEach, describe, expect, test } from "vitest";
import { MICROSECOND, NANOSECOND } from "../../time.js";
import { Cause } from "../cp0.js";
import { Rig } from "../testing/rig.js";

/** Count runs at half of the rig's 200 MHz. */
const TICK = 10 * NANOSECOND;
const rig = new Rig("EC");
const { coreTimer } = rig.cp0;

beforeEach(() => {
  rig.restart().run(["wait"]);
});

test("Count rises every second cycle, and wraps", () => {
  rig.set({ Count: -40 });
  rig.runFor(MICROSECOND);
  expect(rig.get("Count")).toBe(60);
});

test("Cause.DC stops Count", () => {
  rig.set({ Count: 7, Compare: 8, Cause: Cause.DC });
  rig.runFor(MICROSECOND);
  expect([rig.get("Count"), coreTimer.ramp(), rig.read("IFS0") & 1]).toEqual([7, undefined, 0]);
  rig.set({ Cause: 0 });
  rig.runFor(MICROSECOND);
  expect([rig.get("Count"), rig.read("IFS0") & 1]).toEqual([107, 1]);
});

test("the interrupt is flagged just when Count reaches Compare", () => {
  fc.assert(
    fc.property(fc.integer(), fc.integer({ min: 1, max: 2 ** 31 }), (count, ticks) => {
      rig.restart().run(["wait"]);
      rig.set({ Count: count, Compare: count + ticks });
      rig.runFor(ticks * TICK - 1);
      expect(rig.cp0.cause.has(Cause.TI)).toBe(false);
      rig.runFor(1);
      expect([rig.cp0.cause.has(Cause.TI), rig.read("IFS0") & 1]).toEqual([true, 1]);
    }),
  );
});

test("the request stands until Compare is written", () => {
  rig.set({ Count: 0, Compare: 10 });
  rig.runFor(MICROSECOND);
  rig.write("IFS0CLR", 1);
  expect(rig.read("IFS0") & 1).toBe(1);
  rig.set({ Compare: 1000 });
  rig.write("IFS0CLR", 1);
  expect([rig.read("IFS0") & 1, rig.cp0.cause.has(Cause.TI)]).toEqual([0, false]);
});

test("the ramp foretells Count", () => {
  rig.set({ Count: 0xfffffff0 });
  rig.runFor(1.5 * TICK);
  expect(coreTimer.ramp()).toEqual({ period: TICK, nextAt: rig.time + TICK / 2, stepsLeft: 14 });
});

describe("a Compare behind Count", () => {
  function warnsAfter(enabled: boolean, ...writes: Parameters<Rig["set"]>[0][]): boolean {
    let hasWarned = false;
    const stop = rig.chip.notices.raised.listen((kind) => (hasWarned ||= kind === "compare-behind-count"));
    rig.write("IPC0SET", 4);
    rig.write("IEC0", enabled ? 1 : 0);
    for (const write of [{ Count: 0x40000000 }, ...writes]) rig.set(write);
    rig.runFor(10 * MICROSECOND);
    stop();
    return hasWarned;
  }
  const late = { Compare: 0x40000000 - 50 };

  test("is a warning", () => expect(warnsAfter(true, late)).toBe(true));
  test("is none without the interrupt", () => expect(warnsAfter(false, late)).toBe(false));
  test("is none if it is far behind", () => expect(warnsAfter(true, { Compare: 0x10000000 })).toBe(false));
  test("is none if Count is then reset", () => expect(warnsAfter(true, late, { Count: 0 })).toBe(false));
  test("is none if it is then put right", () => expect(warnsAfter(true, late, { Compare: 0x50000000 })).toBe(false));
});
