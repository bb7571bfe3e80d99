import { describe, expect, it } from "vitest";
import { bit } from "../../bits.js";
import { MICROSECOND, MILLISECOND, NANOSECOND } from "../../time.js";
import { noticeTexts, ON, writeAll } from "../testing/helpers.js";
import { AdcBench } from "./testing/adc-bench.js";

const [GSWTRG, GLSWTRG, RQCNVRT, UPDRDY, TRGSUSP] = [6, 7, 8, 10, 12].map(bit);
const [EOSIEN, EOSRDY, BGVRRDY] = [13, 29, 31].map(bit);
const [FWROVERR, FRDY, FIEN, ADC2EN, FEN] = [21, 22, 23, 26, 31].map(bit);
const [DFMODE, AFEN] = [29, 31].map(bit);
const Vector = { global: 44, fifo: 45, data2: 61, endOfScan: 192, adc2Early: 200, adc2Warm: 208 };
const Trigger = { software: 1, softwareLevel: 2 };
/** ADC2 and the shared ADC7. */
const CONVERTERS = bit(2) | bit(7);
const TWELVE_BITS = 3;
/** Two cycles of PBCLK3 make a TQ, and two TQ a TAD. */
const TAD = 40 * NANOSECOND;
const ADCCON3 = bit(24) | (CONVERTERS << 16);

function start({ ADCCON1 = 0, ...registers }: Record<string, number> = {}): AdcBench {
  const bench = new AdcBench({ part: "PIC32MZ2048EFM144" });
  const timing = { ADC2TIME: (TWELVE_BITS << 24) | bit(16) | 1, ADCCON2: (3 << 16) | 1, ADCCON3 };
  writeAll(bench, { ...timing, ADCTRG1: Trigger.software << 16, ADCANCON: CONVERTERS, ...registers });
  writeAll(bench, { ADCCON1: ADCCON1 | ON | (TWELVE_BITS << 21) }).runFor(100 * MICROSECOND);
  return bench;
}

function command(bench: AdcBench, bits: number, duration = 100 * MICROSECOND): AdcBench {
  writeAll(bench, { ADCCON3: ADCCON3 | bits }).runFor(duration);
  return bench;
}

describe("the SAR converters", () => {
  it("warm up for 2^WKUPCLKCNT TAD, and convert nothing before (ADCANCON)", () => {
    const bench = start({ ADCANCON: 0 });
    expect([bench.read("ADCCON2") & BGVRRDY, bench.channels]).toEqual([BGVRRDY, []]);
    bench.write("ADCANCON", (5 << 24) | bit(18) | bit(2));
    expect(command(bench, GSWTRG, 32 * TAD - 1).read("ADCANCON") & 0xff00).toBe(0);
    bench.runFor(1);
    expect([bench.read("ADCANCON") & 0xff00, bench.read("ADCDSTAT1"), bench.channels]).toEqual([bit(10), 0, [2]]);
    expect(bench.standing(Vector.adc2Warm)).toEqual([true]);
  });

  it.each([
    [2, 13],
    [20, 5 + 13],
  ])("convert AN%i in %i TAD", (channel, time) => {
    const bench = command(start().setCode(channel, 0x800), RQCNVRT | channel, time * TAD - 1);
    expect(bench.read("ADCDSTAT1")).toBe(0);
    bench.runFor(1);
    expect([bench.read("ADCDSTAT1"), bench.read(`ADCDATA${channel}`)]).toEqual([bit(channel), 0x800]);
  });

  it.each([0xfc0, 0xff0, 0xffc, 0xfff].map((result, selres) => [selres, result]))(
    "leave the low bits zero with SELRES %i",
    (selres, result) => {
      const bench = start({ ADC2TIME: (selres << 24) | bit(16) }).setCode(2, 0xfff);
      expect(command(bench, GSWTRG).read("ADCDATA2")).toBe(result);
    },
  );

  it("give each channel its own sign and input mode (ADCIMCONx)", () => {
    const bench = start({ ADCIMCON1: 3 << 4, ADCIMCON3: 1 << 2 });
    bench.setCode(2, 100).setCode(7, 300).setCode(33, 48);
    expect(command(bench, GSWTRG).read("ADCDATA2") | 0).toBe(-100);
    expect(command(bench, RQCNVRT | 33).read("ADCDATA33") | 0).toBe(-2000);
    expect(bench.channels).toEqual([2, 7, 33]);
  });

  it("interrupt for a result only when ADCGIRQENx or ADCEIENx says so", () => {
    const bench = command(start({ ADCBASE: 0x100, ADCCON1: 3 << 4 }), GSWTRG);
    const standing = (): boolean[] => bench.standing(Vector.data2, Vector.global, Vector.adc2Early);
    expect(standing()).toEqual([false, false, false]);
    bench.write("ADCGIRQEN1", bit(2));
    expect([standing(), bench.read("ADCBASE")]).toEqual([[true, true, false], 0x110]);
    writeAll(bench, { ADCGIRQEN1: 0, ADCEIEN1: bit(2) });
    expect([standing(), bench.read("ADCEISTAT1")]).toEqual([[true, false, true], bit(2)]);
    bench.read("ADCDATA2");
    expect(standing()).toEqual([false, false, false]);
  });

  it("flag the end of a scan until ADCCON2 is read", () => {
    const bench = start({ ADCCSS1: bit(20) | bit(21), ADCCON1: Trigger.software << 16, ADCCON2: EOSIEN | 1 });
    expect(command(bench, GSWTRG, 29 * TAD).standing(Vector.endOfScan)).toEqual([false]);
    bench.runFor(TAD);
    expect(bench.standing(Vector.endOfScan)).toEqual([true]);
    expect([bench.read("ADCCON2") & EOSRDY, bench.read("ADCCON2") & EOSRDY]).toEqual([EOSRDY, 0]);
  });

  it("run freely on GLSWTRG, and rest while nothing changes", () => {
    const bench = command(start({ ADCTRG1: Trigger.softwareLevel << 16 }), GLSWTRG);
    for (const code of [5, 5, 6]) {
      expect(bench.isAtRest).toBe(true);
      bench.setCode(2, code).runFor(2 * MICROSECOND);
      expect([bench.read("ADCDSTAT1"), bench.read("ADCDATA2")]).toEqual([bit(2), code]);
      bench.runFor(2 * MICROSECOND);
    }
  });

  it("take no trigger with TRGSUSP, and say when they may be updated", () => {
    const bench = command(command(start(), GSWTRG, 0), TRGSUSP, 0);
    expect(bench.read("ADCCON3") & UPDRDY).toBe(0);
    bench.runFor(MICROSECOND);
    bench.read("ADCDATA2");
    expect([command(bench, TRGSUSP | GSWTRG).read("ADCDSTAT1"), bench.read("ADCCON3") & UPDRDY]).toEqual([0, UPDRDY]);
  });

  it("average with DFMODE", () => {
    const bench = command(start({ ADCFLTR1: AFEN | DFMODE | (1 << 26) | (2 << 16) }).setCode(2, 100), GSWTRG, 13 * TAD);
    bench.setCode(2, 200).runFor(MILLISECOND);
    expect(bench.read("ADCFLTR1") & 0xffff).toBe(175);
  });

  it("queue results in the FIFO until it overflows (ADCFSTAT)", () => {
    const settings = FEN | ADC2EN | FIEN;
    const bench = start({ ADCFSTAT: settings, ADCTRG1: Trigger.software << 16 });
    for (const code of [7, 8]) command(bench.setCode(2, code), GSWTRG);
    expect([bench.read("ADCFSTAT") | 0, ...bench.standing(Vector.fifo)]).toEqual([
      settings | FRDY | (2 << 8) | 2,
      true,
    ]);
    expect([bench.read("ADCFIFO"), bench.read("ADCFIFO"), ...bench.standing(Vector.fifo)]).toEqual([7, 8, false]);
    bench.write("ADCTRG1", Trigger.softwareLevel << 16);
    expect(command(bench, GLSWTRG, MILLISECOND).read("ADCFSTAT") & (FWROVERR | 0xff00)).toBe(FWROVERR | (128 << 8));
  });

  it("say that turbo mode is not modelled", () => {
    expect(noticeTexts(start({ ADCCON1: bit(31) }))).toEqual(["the ADC's turbo mode (ADCCON1.TRBEN)"]);
  });
});
