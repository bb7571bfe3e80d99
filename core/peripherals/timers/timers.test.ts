import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { Bench } from "../../testing/bench.js";
import { SECOND } from "../../time.js";
import { BUS_CYCLE, ON, recordRequests, setPin, takeFlag, unlockSystem, writeAll } from "../testing/helpers.js";
import { arrivals, valueAfter } from "./cycle.js";

const [SIDL, TGATE, T32, TCS] = [0x2000, 0x80, 8, 2];
const [TIMER_1, TIMER_2, TIMER_3] = [4, 9, 14];

describe("timers (Registers 13-1 and 14-1)", () => {
  it.each([
    [1, 2, 64, 4],
    [2, 2, 4, 9],
    [5, 6, 64, 24],
    [6, 7, 256, 28],
    [9, 0, 1, 40],
  ])("Timer%i with TCKPS %i divides by %i and raises vector %i", (unit, select, prescale, vector) => {
    const bench = writeAll(new Bench(), { [`PR${unit}`]: 99, [`T${unit}CON`]: ON | (select << 4) });
    bench.runFor(100 * prescale * BUS_CYCLE - 1);
    expect([bench.read(`TMR${unit}`), takeFlag(bench, vector)]).toEqual([99, false]);
    bench.runFor(1);
    expect([bench.read(`TMR${unit}`), takeFlag(bench, vector)]).toEqual([0, true]);
  });

  it("takes no deadline while its flag is set, and keeps its phase", () => {
    const bench = writeAll(new Bench(), { PR2: 99, T2CON: ON });
    const requests = recordRequests(bench, TIMER_2);
    bench.runFor(1050 * BUS_CYCLE);
    expect(bench.chip.scheduler.nextDeadline).toBeGreaterThan(SECOND);
    takeFlag(bench, TIMER_2);
    bench.runFor(500 * BUS_CYCLE);
    expect(requests).toEqual([100 * BUS_CYCLE, 1100 * BUS_CYCLE]);
  });

  it("requests every match while it is watched, and no earlier one", () => {
    const bench = writeAll(new Bench(), { PR2: 99, T2CON: ON });
    const watch = bench.chip.interrupts.createWatch();
    bench.runFor(1050 * BUS_CYCLE);
    const requests = recordRequests(bench, TIMER_2);
    watch(TIMER_2);
    bench.runFor(200 * BUS_CYCLE);
    expect(requests).toEqual([1100 * BUS_CYCLE, 1200 * BUS_CYCLE]);
  });

  it("runs on to 0xFFFF when the period is set behind the count", () => {
    const bench = writeAll(new Bench(), { TMR2: 200, PR2: 99, T2CON: ON });
    const requests = recordRequests(bench, TIMER_2);
    bench.runFor(SECOND);
    expect(requests).toEqual([(0x10000 - 200 + 100) * BUS_CYCLE]);
  });

  it("applies CLR, SET and INV to the running count", () => {
    const bench = writeAll(new Bench(), { T2CON: ON });
    bench.runFor(0x123 * BUS_CYCLE);
    expect(writeAll(bench, { TMR2CLR: 0x100 }).read("TMR2")).toBe(0x23);
  });

  it.each([
    ["one write", { T2CON: T32, PR2: 0x2_0004 }],
    ["halves", { PR2: 4, PR3: 2, T2CON: T32 }],
  ])("forms a 32-bit pair that interrupts as the odd timer, with a period in %s", (_name, setUp) => {
    const bench = writeAll(new Bench(), { ...setUp, T2CONSET: ON });
    bench.runFor(0x2_0004 * BUS_CYCLE);
    expect([bench.read("TMR2"), bench.read("TMR3"), takeFlag(bench, TIMER_3)]).toEqual([0x2_0004, 2, false]);
    bench.runFor(BUS_CYCLE);
    expect([takeFlag(bench, TIMER_2), takeFlag(bench, TIMER_3)]).toEqual([false, true]);
  });

  it("counts while the gate is high, and interrupts when it falls", () => {
    const bench = writeAll(new Bench(), { T2CON: ON | TGATE });
    for (const level of [0, 1, 0] as const) {
      expect(takeFlag(bench, TIMER_2)).toBe(false);
      setPin(bench, "RD2", level);
      bench.runFor(70 * BUS_CYCLE);
    }
    expect([bench.read("TMR2"), takeFlag(bench, TIMER_2)]).toEqual([70, true]);
  });

  it("counts the rising edges of its pin through the prescaler", () => {
    const bench = writeAll(new Bench(), { T2CKR: 2, PR2: 2, T2CON: ON | TCS | 0x10 });
    for (let pulse = 0; pulse < 9; pulse++) setPin(bench, "RF4", 1, 0);
    expect([bench.read("TMR2"), takeFlag(bench, TIMER_2)]).toEqual([1, true]);
  });

  it("runs Timer1 from the secondary oscillator", () => {
    const bench = writeAll(unlockSystem(new Bench()), { OSCCONSET: 2 });
    bench.runFor(SECOND);
    writeAll(bench, { PR1: 32767, T1CON: ON | TCS });
    const requests = recordRequests(bench, TIMER_1);
    bench.runFor(2 * SECOND);
    expect(requests[0] / SECOND).toBeCloseTo(2, 3);
  });

  it("stops in Idle only with SIDL", () => {
    const bench = writeAll(new Bench(), { T2CON: ON | SIDL, T4CON: ON });
    bench.chip.cpu.cp0.setWaiting(true);
    bench.runFor(50 * BUS_CYCLE);
    expect([bench.read("TMR2"), bench.read("TMR4")]).toEqual([0, 50]);
  });

  it("tells how its count goes on", () => {
    const bench = writeAll(new Bench(), { PR2: 99, T2CON: ON | 0x30 });
    bench.runFor(83 * BUS_CYCLE);
    const ramp = { period: 8 * BUS_CYCLE, nextAt: 88 * BUS_CYCLE, stepsLeft: 89 };
    expect(bench.chip.registers.named("TMR2").ramp?.()).toEqual(ramp);
  });

  it("works out what counting tick by tick gives", () => {
    const small = fc.nat(15);
    fc.assert(
      fc.property(small, small, small, fc.nat(60), (period, from, target, ticks) => {
        const counts = [from];
        for (let tick = 0; tick < ticks; tick++) counts.push(counts[tick] === period ? 0 : (counts[tick] + 1) & 15);
        const cycle = { period, maximum: 15 };
        expect(valueAfter(cycle, from, ticks)).toBe(counts[ticks]);
        expect(arrivals(cycle, from, ticks, target)).toBe(counts.slice(1).filter((count) => count === target).length);
      }),
    );
  });
});
