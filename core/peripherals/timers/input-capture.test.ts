import { describe, expect, it } from "vitest";
import { Bench } from "../../testing/bench.js";
import { BUS_CYCLE, ON, recordRequests, setPin, takeFlag, unlockSystem, writeAll } from "../testing/helpers.js";

const [FEDGE, C32, ICTMR, ICOV, ICBNE] = [0x200, 0x100, 0x80, 0x10, 8];
const [ERROR, CAPTURE] = [5, 6];

/** IC1's pin rises at counts 1, 3, 5 and so on, and falls between them. */
function pulse(bench: Bench, count: number): Bench {
  for (let edge = 1; edge <= 2 * count; edge++) {
    bench.runFor(BUS_CYCLE);
    setPin(bench, "RD1", edge % 2 ? 1 : 0);
  }
  return bench;
}

function drain(bench: Bench): number[] {
  const captures: number[] = [];
  while (bench.read("IC1CON") & ICBNE) captures.push(bench.read("IC1BUF"));
  return captures;
}

describe("input capture (Register 17-1)", () => {
  it.each([
    [1, 2, [1, 2, 3, 4]],
    [2, 2, [2, 4]],
    [3, 2, [1, 3]],
    [4, 8, [7, 15]],
    [5, 17, [31]],
    [6, 2, [2, 3, 4]],
    [6 | FEDGE, 2, [1, 2, 3, 4]],
  ])("mode %i takes its edges of %i pulses", (mode, pulses, captures) => {
    expect(drain(pulse(writeAll(new Bench(), { T3CON: ON, IC1CON: ON | mode }), pulses))).toEqual(captures);
  });

  it("interrupts as ICI says, and overflows at the fifth capture until it is emptied", () => {
    const bench = writeAll(new Bench(), { T2CON: ON, IC1CON: ON | ICTMR | 0x40 | 3 });
    const requests = recordRequests(bench, CAPTURE);
    pulse(bench, 5);
    expect(requests[0]).toBe(5 * BUS_CYCLE);
    expect([bench.read("IC1CON") & ICOV, takeFlag(bench, ERROR)]).toEqual([ICOV, true]);
    expect(drain(bench)).toEqual([1, 3, 5, 7]);
    expect(bench.read("IC1CON") & ICOV).toBe(0);
  });

  it("captures 32 bits from the timers that ICACLK chooses (Table 17-1)", () => {
    const bench = writeAll(unlockSystem(new Bench()), { CFGCON: 1 << 17, T4CON: ON | 8, PR4: -1, TMR4: 0x5_0000 });
    expect(drain(pulse(writeAll(bench, { IC1CON: ON | C32 | 3 }), 1))).toEqual([0x5_0001]);
  });

  it("sees a PWM output that shares its pin", () => {
    const bench = writeAll(new Bench(), { RPD1R: 12, PR2: 99, OC1R: 30, OC1RS: 30, OC1CON: ON | 6, T2CON: ON });
    bench.runFor(1050 * BUS_CYCLE);
    writeAll(bench, { T3CON: ON, IC1CON: ON | 1 }).runFor(160 * BUS_CYCLE);
    expect(drain(bench)).toEqual([50, 80, 150]);
  });
});
