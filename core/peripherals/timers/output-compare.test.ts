import fc from "fast-check";
import { describe, expect, it } from "vitest";
import type { PwmWaveform } from "../../signals.js";
import { Bench } from "../../testing/bench.js";
import { SECOND } from "../../time.js";
import { BUS_CYCLE, ON, setPin, takeFlag, writeAll } from "../testing/helpers.js";

const OC1_VECTOR = 7;
const OCFLT = 0x10;

/** OC1 on RD0, with a period of eight ticks. */
function outputCompare(mode: number, primary: number, secondary: number): Bench {
  return writeAll(new Bench(), { RPD0R: 12, PR2: 7, OC1R: primary, OC1RS: secondary, OC1CON: ON | mode, T2CON: ON });
}

/** The pin at each of the next ticks; a comma or a caret is a low or high level with an interrupt. */
function trace(bench: Bench, ticks: number): string {
  let levels = "";
  for (let tick = 0; tick < ticks; tick++) {
    levels += (takeFlag(bench, OC1_VECTOR) ? ",^" : "_-")[bench.read("PORTD") & 1];
    bench.runFor(BUS_CYCLE);
  }
  return levels;
}

describe("output compare (Register 18-1)", () => {
  it.each([
    [1, "__^-------------"],
    [2, "--,_____________"],
    [3, "__^-------,_____"],
    [4, "__---,__________"],
    [5, "__---,____---,__"],
    [6, "--______-----___"],
  ])("makes mode %i's waveform", (mode, levels) => {
    expect(trace(outputCompare(mode, 2, 5), 16)).toBe(levels);
  });

  it("makes another single pulse when the mode is written again", () => {
    const bench = outputCompare(4, 2, 5);
    bench.runFor(80 * BUS_CYCLE);
    expect(trace(writeAll(bench, { IFS0: 0, OC1CON: ON | 4 }), 12)).toBe("__---,______");
  });

  it("makes PWM of 0 and 100 percent", () => {
    expect(trace(outputCompare(6, 0, 8), 20)).toBe("________------------");
  });

  it("stays high to the end of the period when the count is set past the duty cycle", () => {
    const bench = writeAll(outputCompare(6, 2, 2), { TMR2: 4 });
    bench.runFor(BUS_CYCLE);
    expect(trace(bench, 7)).toBe("-----__");
  });

  it("stops PWM at a fault, until the fault is gone and the mode is written", () => {
    const bench = outputCompare(6, 8, 8);
    setPin(bench, "RD1", 1);
    expect(trace(writeAll(bench, { OC1CON: ON | 7 }), 2)).toBe("--");
    setPin(bench, "RD1", 0, 1);
    expect([trace(bench, 2), bench.read("OC1CON") & OCFLT]).toEqual([",_", OCFLT]);
    expect(trace(writeAll(bench, { OC1CON: ON | 7 }), 2)).toBe("--");
  });

  it("tells of a PWM waveform without taking deadlines for it", () => {
    const bench = outputCompare(6, 2, 2);
    let waveform: PwmWaveform | undefined;
    bench.chip.signals.pwmChanged.listen((_unit, changed) => (waveform = changed));
    writeAll(bench, { OC1RS: 6 }).runFor(100 * BUS_CYCLE);
    expect(waveform).toEqual({ period: 8 * BUS_CYCLE, highTime: 6 * BUS_CYCLE, pins: ["RD0"] });
    expect(bench.chip.scheduler.nextDeadline).toBeGreaterThan(SECOND);
    expect(bench.read("OC1R")).toBe(6);
    bench.write("T2CON", 0);
    expect(waveform).toBeUndefined();
  });

  it("leaves the state alone when the same duty cycle is written again", () => {
    const bench = outputCompare(6, 2, 2);
    bench.runFor(100 * BUS_CYCLE);
    const before = bench.stateHash();
    expect(writeAll(bench, { OC1RS: 2 }).stateHash()).toBe(before);
  });

  it("is at the same point whether or not its pin was looked at on the way", () => {
    const value = fc.nat(9);
    const write = fc.tuple(fc.constantFrom("OC1R", "OC1RS", "PR2", "TMR2"), value, fc.nat(70));
    const bench = writeAll(new Bench(), { RPD0R: 12, PR2: 7, T2CON: ON });
    const start = bench.snapshot();
    fc.assert(
      fc.property(fc.integer({ min: 1, max: 6 }), value, value, fc.array(write), (mode, OC1R, OC1RS, writes) => {
        const [lazy, eager] = [false, true].map((looks) => {
          bench.restore(start);
          writeAll(bench, { OC1R, OC1RS, OC1CON: ON | mode });
          if (looks) bench.read("PORTD");
          for (const [name, written, ticks] of writes) writeAll(bench, { [name]: written }).runFor(ticks * BUS_CYCLE);
          return trace(bench, 10);
        });
        expect(lazy).toBe(eager);
      }),
    );
  });
});
