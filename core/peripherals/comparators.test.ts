import { describe, expect, it } from "vitest";
import { Bench } from "../testing/bench.js";
import { ON, takeFlag, writeAll } from "./testing/helpers.js";

const [COE, CPOL, COUT, RISING, CREF, IVREF] = [0x4000, 0x2000, 0x100, 0x40, 0x10, 3];

function setVolts(bench: Bench, channel: number, level: number): Bench {
  bench.send({ kind: "adc", at: 0, channel, scale: "volts", level });
  return bench;
}

describe("comparators (Register 31-1)", () => {
  it("compare C1INA with the band gap, and interrupt on the chosen edge", () => {
    const bench = writeAll(new Bench(), { CM1CON: ON | RISING | IVREF });
    const outcomes = [1.19, 1.21, 1.19].map((volts) => [
      setVolts(bench, 45, volts).read("CMSTAT"),
      takeFlag(bench, 130),
    ]);
    expect(outcomes).toEqual([
      [0, false],
      [1, true],
      [0, false],
    ]);
    expect(bench.sources()).toMatchObject([{ kind: "adc", channel: 45 }]);
  });

  it("invert the output and put it on a pin", () => {
    const bench = writeAll(new Bench(), { RPD2R: 14, CM2CON: ON | COE | CPOL | IVREF });
    expect([bench.read("CMSTAT"), bench.read("PORTD")]).toEqual([2, 4]);
    expect(setVolts(bench, 3, 2).read("PORTD")).toBe(0);
  });

  it.each([
    [0x2c, 1.65],
    [0x00, 0.825],
    [0x0f, 2.372],
  ])("with CVRCON %i compare against %f V (Register 32-1)", (setting, volts) => {
    const bench = writeAll(new Bench(), { CVRCON: ON | setting, CM2CON: ON | CREF | 1 });
    expect([-0.01, 0.01].map((offset) => setVolts(bench, 11, volts + offset).read("CM2CON") & COUT)).toEqual([COUT, 0]);
  });
});
