import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { State } from "../memory/state.js";
import { NEVER } from "../time.js";
import { Clocks } from "./clocks.js";
import { Scheduler } from "./scheduler.js";

function setUp(timerCount: number) {
  const state = new State();
  const scheduler = new Scheduler(state);
  const clocks = new Clocks(state, scheduler);
  const fired: [time: number, timer: number][] = [];
  const timers = Array.from({ length: timerCount }, (_, index) =>
    clocks.timer(() => fired.push([scheduler.now, index])),
  );
  const passTo = (time: number) => {
    scheduler.waitUntil(time);
    while (scheduler.fireNext());
  };
  return { state, clocks, timers, fired, passTo };
}

describe("the scheduler", () => {
  it("fires each timer once, at its last deadline, by time and then in the order of creation", () => {
    const { state, timers, fired, passTo } = setUp(70);
    const start = state.snapshot();
    const settings = fc.array(fc.tuple(fc.nat(69), fc.option(fc.nat(6))), { maxLength: 60 });
    fc.assert(
      fc.property(settings, (steps) => {
        state.restore(start);
        fired.length = 0;
        for (const [timer, time] of steps) time === null ? timers[timer].cancel() : timers[timer].at(time);
        passTo(10);
        const expected = [...new Map(steps)].flatMap(([timer, time]) => (time === null ? [] : [[time, timer]]));
        expect(fired).toEqual(expected.sort((a, b) => a[0] - b[0] || a[1] - b[1]));
      }),
    );
  });

  it("stretches a wait in cycles when the clock slows down, and holds it while the clock stands", () => {
    const { clocks, timers, fired, passTo } = setUp(1);
    clocks.pbclk2.period = 10;
    timers[0].afterCycles(clocks.pbclk2, 100);
    passTo(400);
    clocks.pbclk2.period = NEVER;
    passTo(5000);
    clocks.pbclk2.period = 20;
    passTo(10_000);
    expect(fired).toEqual([[5000 + 60 * 20, 0]]);
  });
});
