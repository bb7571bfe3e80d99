import { describe, expect, test } from "vitest";
import { ExceptionCode } from "../../cpu/exception.js";
import { segmentOf } from "../../testing/bench.js";
import { MICROSECOND } from "../../time.js";
import {
  DEVCFG1,
  ECC_DYNAMIC,
  ECC_ON,
  LOOP_FOR_EVER,
  Nvmop,
  record,
  SystemBench,
} from "../system/testing/system-bench.js";

const [DATA, BLANK] = [0x1d100000, 0xffffffff];
const [PFMSEC, PFMDED] = [1 << 26, 1 << 27];
const PREFETCH_VECTOR = 168;
const withData = { config: ECC_ON, segments: [segmentOf(DATA, [1, 2, 3, 4, 5])] };

describe("register 9-2, PRESTAT", () => {
  test("single-bit errors are corrected and counted down, then raise a persistent interrupt", () => {
    const bench = new SystemBench(withData);
    bench.write("PRESTAT", 1);
    bench.write("PRECONSET", 1 << 26);
    bench.damage("ecc-single", DATA);
    expect([bench.wordAt(DATA), bench.read("PRESTAT")]).toEqual([1, 0]);
    expect([bench.wordAt(DATA + 12), bench.read("PRESTAT")]).toEqual([4, PFMSEC]);
    expect(bench.chip.interrupts.isStanding(PREFETCH_VECTOR)).toBe(true);
    bench.write("PRESTATCLR", PFMSEC);
    expect([bench.chip.interrupts.isStanding(PREFETCH_VECTOR), bench.outcomes]).toEqual([false, ["fired"]]);
  });

  test("a double-bit error fires at the first read of its quad word, and lasts until an erase", () => {
    const bench = new SystemBench(withData);
    const responses = record(bench.chip.signals.faultResponse);
    bench.damage("ecc-double", 0xbd100004);
    expect([bench.wordAt(DATA + 16), bench.outcomes]).toEqual([5, []]);
    expect([bench.wordAt(DATA), bench.read("PRESTAT"), bench.outcomes]).toEqual([undefined, PFMDED, ["fired"]]);
    expect(responses).toEqual([["ecc-double", "bus-error"]]);
    bench.inject("power-cut");
    expect(bench.chip.bus.readAs("DMA", DATA, 4)).toBeUndefined();
    bench.runFor(400 * MICROSECOND);
    bench.runFlash(Nvmop.page, DATA);
    expect(bench.wordAt(DATA)).toBe(BLANK);
  });
});

test("an error in code that has already run is a bus error at its next fetch", () => {
  const bench = new SystemBench({ config: ECC_ON, code: LOOP_FOR_EVER });
  const exceptions = record(bench.chip.signals.exception);
  bench.runFor(MICROSECOND);
  bench.damage("ecc-double", 0x1fc00000);
  bench.step();
  expect(exceptions[0][0]).toBe(ExceptionCode.busFetch);
});

test("an error moves with its bank", () => {
  const bench = new SystemBench(withData);
  bench.damage("ecc-double", DATA);
  bench.writeUnlocked("NVMCONSET", 0x80);
  expect([bench.wordAt(DATA), bench.wordAt(0x1d000000), bench.outcomes]).toEqual([BLANK, undefined, ["fired"]]);
});

test("an error that ECC would not see does not fire", () => {
  const bench = new SystemBench();
  bench.damage("ecc-double", DATA);
  bench.damage("ecc-single", 0x100);
  expect([bench.wordAt(DATA), bench.outcomes]).toEqual([
    BLANK,
    ["DEVCFG0.FECCCON turns ECC off", "0x00000100 is not in flash"],
  ]);
});

describe("register 5-1, note 2: programming under ECC", () => {
  test("a quad word programmed twice is unreadable, by no injected fault", () => {
    const bench = new SystemBench(withData);
    const responses = record(bench.chip.signals.faultResponse);
    bench.runFlash(Nvmop.quad, DATA, [1, 2, 3, 4]);
    expect(bench.wordAt(DATA)).toBe(1);
    bench.runFlash(Nvmop.quad, DATA + 16, [BLANK, 6, BLANK, BLANK]);
    expect([bench.wordAt(DATA + 16), responses, bench.noticesOf("flash-programmed-twice").length]).toEqual([
      undefined,
      [],
      1,
    ]);
  });

  test("all ones leave a quad word erased", () => {
    const bench = new SystemBench({ config: ECC_ON });
    bench.runFlash(Nvmop.quad, DATA, [BLANK, BLANK, BLANK, BLANK]);
    bench.runFlash(Nvmop.quad, DATA, [1, 2, 3, 4]);
    expect([bench.wordAt(DATA), bench.noticesOf("flash-programmed-twice")]).toEqual([1, []]);
  });

  test("a single word does nothing while ECC is always on", () => {
    const bench = new SystemBench({ config: ECC_ON });
    bench.runFlash(Nvmop.word, DATA, [1]);
    expect([bench.wordAt(DATA), bench.noticesOf("locked-register").length]).toEqual([BLANK, 1]);
  });

  test("dynamic ECC leaves single words unchecked, unless they join a checked quad word", () => {
    const bench = new SystemBench({ ...withData, config: ECC_DYNAMIC });
    for (const offset of [20, 32, 36]) bench.runFlash(Nvmop.word, DATA + offset, [offset]);
    bench.damage("ecc-double", DATA + 32);
    expect([16, 32, 36].map((offset) => bench.wordAt(DATA + offset))).toEqual([undefined, 32, 36]);
    expect(bench.outcomes).toEqual([expect.stringContaining("no check bits")]);
  });
});

test("section 4.1.2: the alternate configuration words, then the defaults, stand in for unreadable ones", () => {
  const fromCrystal = (DEVCFG1 & ~7) | 2;
  const bench = new SystemBench({
    config: ECC_ON,
    segments: [segmentOf(0x1fc0ff40, [BLANK, BLANK, fromCrystal, ECC_ON.DEVCFG0])],
  });
  const startWithErrorAt = (address: number): number[] => {
    bench.damage("ecc-double", address);
    bench.inject("mclr");
    return [Math.round(bench.megahertz), bench.read("RCON") >>> 26];
  };
  expect(startWithErrorAt(0x1fc0ffc0)).toEqual([24, 2]);
  expect(startWithErrorAt(0x1fc0ff40)).toEqual([8, 3]);
  expect(bench.outcomes).toEqual(["fired", "fired", "fired", "fired"]);
});
