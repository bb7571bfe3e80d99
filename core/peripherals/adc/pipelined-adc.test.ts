import { describe, expect, it } from "vitest";
import { bit } from "../../bits.js";
import { MICROSECOND, MILLISECOND } from "../../time.js";
import { ON, setPin, takeFlag, writeAll } from "../testing/helpers.js";
import { AdcBench } from "./testing/adc-bench.js";

const [FRACT, ADCRDY, RQCNVRT, GSWTRG, CAL] = [11, 31, 29, 30, 31].map(bit);
const [IELOLO, IELOHI, IEHILO, IEHIHI, IEBTWN, DCMPED, DCMPGIEN, ENDCMP] = [0, 1, 2, 3, 4, 5, 6, 7].map(bit);
const [AFRDY, AFEN] = [24, 31].map(bit);
const Vector = { global: 44, comparator1: 46, filter1: 52, data0: 59 };
const Trigger = { software: 1, scan: 3, int0: 4, timer3: 6, outputCompare1: 8, comparator1: 11 };
const TAD = MICROSECOND;
/** A TAD of 200 system clocks, of which it samples for three. */
const AD1CON2 = (2 << 16) | (1 << 8) | 100;

function start({ AD1CON1 = 0, ...registers }: Record<string, number> = {}): AdcBench {
  const bench = new AdcBench();
  writeAll(bench, { AD1CON2, ...registers, AD1CON1: AD1CON1 | ON }).runFor(160 * TAD);
  return bench;
}

function convert(bench: AdcBench, channel: number, duration = 13 * TAD): AdcBench {
  writeAll(bench, { AD1CON3: RQCNVRT | channel }).runFor(duration);
  return bench;
}

describe("the pipelined converter", () => {
  it("is ready after 160 TAD of calibration (Registers 28-2 and 28-3)", () => {
    const bench = start();
    expect(bench.read("AD1CON2") & ADCRDY).toBe(ADCRDY);
    writeAll(bench, { AD1CON3: CAL }).runFor(160 * TAD - 1);
    expect([bench.read("AD1CON2") & ADCRDY, bench.read("AD1CON3") & CAL]).toEqual([0, CAL]);
    bench.runFor(1);
    expect([bench.read("AD1CON2") & ADCRDY, bench.read("AD1CON3") & CAL]).toEqual([ADCRDY, 0]);
    expect(writeAll(bench, { AD1CON1: 0 }).read("AD1CON2") & ADCRDY).toBe(0);
  });

  it("has a result after sampling and 10 TAD, and interrupts until it is read (Registers 28-5 and 28-9)", () => {
    const bench = convert(start({ AD1GIRQEN1: bit(12) }).setCode(12, 710), 12, 13 * TAD - 1);
    const status = (): unknown[] => [bench.read("AD1DSTAT1"), ...bench.standing(Vector.data0 + 12, Vector.global)];
    expect(status()).toEqual([0, false, false]);
    bench.runFor(1);
    expect(status()).toEqual([bit(12), true, true]);
    expect(bench.read("AD1DATA12")).toBe(710);
    expect(status()).toEqual([0, false, false]);
  });

  it.each([
    ["unsigned", 0, 0, 0x100],
    ["signed", 1, 0, 0xfffff900],
    ["differential", 2, 0, 0x700],
    ["signed differential", 3, 0, 0xffffff00],
    ["fractional", 0, FRACT, 0x10000000],
    ["signed fractional", 1, FRACT, 0x90000000],
  ])("formats a result as %s (Register 28-4)", (_name, mode, AD1CON1, result) => {
    const bench = start({ AD1IMOD: mode << 10, AD1CON1 });
    expect(convert(bench.setCode(20, 0x100).setCode(10, 0x300), 20).read("AD1DATA20")).toBe(result);
  });

  it("measures volts against the reference, up to the rails, and keeps them through a reset", () => {
    const bench = start();
    const levels = [1.65, 5, -1];
    bench.send(
      ...levels.map((level, index) => ({ kind: "adc", at: 0, channel: 20 + index, scale: "volts", level }) as const),
    );
    bench.chip.requestReset("power-on");
    bench.runFor(MILLISECOND);
    writeAll(bench, { AD1CON2, AD1CON1: ON }).runFor(160 * TAD);
    const results = [20, 21, 22, 43].map((channel) => convert(bench, channel).read(`AD1DATA${channel}`));
    expect(results).toEqual([2048, 4095, 0, Math.floor((4096 * 1.2) / 3.3)]);
  });

  it("takes an alternate input into the usual register (Register 28-4)", () => {
    const bench = start({ AD1IMOD: 1 << 18, AD1TRG1: Trigger.software << 8 }).setCode(46, 99);
    writeAll(bench, { AD1CON3: GSWTRG }).runFor(10 * TAD);
    expect([bench.read("AD1DATA1"), bench.channels]).toEqual([99, [46]]);
  });

  it("scans upwards, and below AN12 only channels with STRIG (Registers 28-7 and 28-8)", () => {
    const scan = { AD1CSS1: bit(5) | bit(6) | bit(31), AD1CSS2: bit(0) | bit(11), AD1TRG2: Trigger.scan << 16 };
    const bench = start({ ...scan, AD1CON1: Trigger.software << 22 });
    const order: number[] = [];
    bench.chip.interrupts.raised.listen((vector) => order.push(vector - Vector.data0));
    writeAll(bench, { AD1CON3: GSWTRG }).runFor(MILLISECOND);
    expect([order, bench.channels]).toEqual([
      [6, 31, 32, 43],
      [6, 31, 32],
    ]);
  });
});

describe("triggers (Register 28-15)", () => {
  const scanOn = (trigger: number): AdcBench => start({ AD1CSS1: bit(12), AD1CON1: trigger << 22 });

  it("follow a timer for as long as results are read, and let it rest when they are not", () => {
    const bench = scanOn(Trigger.timer3);
    writeAll(bench, { PR3: 9999, T3CON: ON }).runFor(50 * MICROSECOND);
    for (let code = 1; code < 5; code++) {
      bench.setCode(12, code).runFor(100 * MICROSECOND);
      expect([bench.read("AD1DSTAT1"), bench.read("AD1DATA12")]).toEqual([bit(12), code]);
    }
    expect(bench.sources()).toContainEqual({
      kind: "adc",
      channel: 12,
      maxCode: 4095,
      samplePeriod: 100 * MICROSECOND,
    });
    bench.runFor(MILLISECOND);
    expect(bench.isAtRest).toBe(true);
    bench.setCode(12, 77).runFor(100 * MICROSECOND);
    expect(bench.read("AD1DATA12")).toBe(77);
  });

  it("give DMA every result", () => {
    const bench = scanOn(Trigger.timer3).setCode(12, 0x123);
    writeAll(bench, {
      DMACON: ON,
      DCH0ECON: ((Vector.data0 + 12) << 8) | bit(4),
      DCH0SSA: bench.addressOf("AD1DATA12"),
    });
    writeAll(bench, { DCH0SSIZ: 2, DCH0DSIZ: 100, DCH0CSIZ: 2, DCH0CON: bit(7), PR3: 9999, T3CON: ON });
    bench.runFor(1050 * MICROSECOND);
    expect([bench.read("DCH0DPTR"), bench.chip.bus.read(18, 2)]).toEqual([20, 0x123]);
  });

  it("include INT0", () => {
    const bench = scanOn(Trigger.int0);
    setPin(bench, "RD0", 1, 0);
    bench.runFor(13 * TAD);
    expect(bench.read("AD1DSTAT1")).toBe(bit(12));
  });

  it("include the rising edge of a comparator", () => {
    // C1INB is AN4, and CCH = 0 makes it the inverting input; C1INA is AN45.
    const bench = writeAll(scanOn(Trigger.comparator1).setCode(4, 100), { CM1CON: ON });
    bench.runFor(MILLISECOND);
    expect(bench.read("AD1DSTAT1")).toBe(0);
    bench.setCode(45, 200).runFor(13 * TAD);
    expect(bench.read("AD1DSTAT1")).toBe(bit(12));
  });

  it("include the rising edge of an output compare", () => {
    const bench = scanOn(Trigger.outputCompare1);
    writeAll(bench, { OC1R: 5000, OC1RS: 9000, OC1CON: ON | 5, PR2: 9999, T2CON: ON }).runFor(60 * MICROSECOND);
    expect(bench.read("AD1DSTAT1")).toBe(0);
    bench.runFor(5 * MICROSECOND);
    expect(bench.read("AD1DSTAT1")).toBe(bit(12));
  });
});

describe("digital comparators (Registers 28-11 to 28-13)", () => {
  it.each([
    [IELOLO, [99]],
    [IELOHI, [100, 199, 200]],
    [IEHILO, [99, 100, 199]],
    [IEHIHI, [200]],
    [IEBTWN, [100, 199]],
  ])("detect the range of event %i", (event, detected) => {
    const bench = start({ AD1CMPEN2: bit(12), AD1CMP2: (200 << 16) | 100, AD1CMPCON2: ENDCMP | event });
    const isDetected = (code: number): number => convert(bench.setCode(12, code), 12).read("AD1CMPCON2") & DCMPED;
    expect([99, 100, 199, 200].filter(isDetected)).toEqual(detected);
  });

  it("compare signed results, name the channel, and interrupt until that is read", () => {
    const comparator = { AD1CMPEN1: bit(12), AD1CMP1: 0xff00, AD1CMPCON1: ENDCMP | DCMPGIEN | IELOLO };
    const bench = convert(start({ ...comparator, AD1IMOD: 1 << 10 }).setCode(12, 2047), 12);
    expect(takeFlag(bench, Vector.comparator1)).toBe(false);
    expect(convert(bench.setCode(12, 0), 12).standing(Vector.comparator1, Vector.global)).toEqual([true, true]);
    expect(bench.read("AD1CMPCON1") >> 8).toBe(12);
    expect(bench.standing(Vector.comparator1, Vector.global)).toEqual([false, false]);
  });
});

describe("oversampling filters (Register 28-14)", () => {
  it.each([13, 14, 15, 16, 13, 14, 15, 16].map((width, ratio) => [ratio, width]))(
    "make OVRSAM %i a result of %i bits",
    (ratio, width) => {
      const bench = convert(start({ AD1FLTR1: AFEN | (ratio << 26) | (12 << 16) }).setCode(12, 4095), 12, MILLISECOND);
      expect(bench.standing(Vector.filter1)).toEqual([true]);
      expect(bench.read("AD1FLTR1") & (AFRDY | 0xffff)).toBe(AFRDY | (4095 << (width - 12)));
      expect(bench.read("AD1FLTR1") & AFRDY).toBe(0);
    },
  );

  it("sum samples that are taken one after the other", () => {
    const bench = convert(start({ AD1FLTR1: AFEN | (12 << 16) }).setCode(12, 100), 12);
    bench.setCode(12, 200).runFor(MILLISECOND);
    expect(bench.read("AD1FLTR1") & 0xffff).toBe((100 + 3 * 200) / 2);
  });
});
