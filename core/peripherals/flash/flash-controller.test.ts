import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { segmentOf } from "../../testing/bench.js";
import { MICROSECOND, MILLISECOND, NANOSECOND } from "../../time.js";
import { ECC_ON, EF_PART, LOOP_FOR_EVER, Nvmop, record, SystemBench } from "../system/testing/system-bench.js";

const [LOWER, UPPER, BLANK] = [0x1d000000, 0x1d100000, 0xffffffff];
const [WR, WREN, WRERR, LVDERR, SWAP, BFSWAP] = [0x8000, 0x4000, 0x2000, 0x1000, 0x80, 0x40];
const FRC_CYCLE = 125 * NANOSECOND;
const FLASH_VECTOR = 167;
const MARKS = [LOWER, LOWER + 0x4000, UPPER];
const marked = { segments: MARKS.map((address, index) => segmentOf(address, [index])) };

describe("register 5-1, NVMCON", () => {
  test.each([
    [Nvmop.word, 383],
    [Nvmop.quad, 773],
    [Nvmop.row, 66813],
    [Nvmop.page, 128453],
    [Nvmop.upper, 128453],
    [Nvmop.all, 256909],
  ])("operation %i takes %i FRC cycles and ends in an interrupt", (nvmop, cycles) => {
    const bench = new SystemBench();
    const status = (): unknown[] => [
      bench.read("NVMCON") & (WR | WRERR),
      bench.chip.interrupts.isFlagged(FLASH_VECTOR),
    ];
    bench.startFlash(nvmop, UPPER);
    bench.runFor(cycles * FRC_CYCLE - 1);
    expect(status()).toEqual([WR, false]);
    bench.runFor(1);
    expect(status()).toEqual([0, true]);
  });

  test("words and quad words ignore the low address bits, and tell observers", () => {
    const bench = new SystemBench();
    const { flashStarted, flashChanging, flashFinished } = bench.chip.signals;
    const seen = [record(flashStarted), record(flashChanging), record(flashFinished)];
    bench.runFlash(Nvmop.quad, UPPER + 15, [1, 2, 3, 4]);
    const operation = { kind: "quad", address: UPPER, size: 16, duration: 773 * FRC_CYCLE };
    expect(seen).toEqual([[[operation]], [[UPPER, 16]], [[operation, false]]]);
    bench.runFlash(Nvmop.word, UPPER + 23, [5]);
    expect([0, 4, 8, 12, 16, 20].map((offset) => bench.wordAt(UPPER + offset))).toEqual([1, 2, 3, 4, BLANK, 5]);
  });

  test("a row comes from RAM, read as a bus master", () => {
    const bench = new SystemBench();
    const reads = record(bench.chip.signals.masterRead);
    bench.chip.bus.write(0x17fc, 4, 77);
    bench.write("NVMSRCADDR", 0x1000);
    bench.runFlash(Nvmop.row, UPPER + 0x800);
    expect([0x7fc, 0x800, 0xffc, 0x1000].map((offset) => bench.wordAt(UPPER + offset))).toEqual([BLANK, 0, 77, BLANK]);
    expect(reads).toHaveLength(512);
  });

  test.each([
    [Nvmop.page, [BLANK, 1, 2]],
    [Nvmop.lower, [BLANK, BLANK, 2]],
    [Nvmop.upper, [0, 1, BLANK]],
    [Nvmop.all, [BLANK, BLANK, BLANK]],
  ])("erase %i leaves %j", (nvmop, words) => {
    const bench = new SystemBench(marked);
    bench.runFlash(nvmop, LOWER + 0x3fff);
    expect(MARKS.map((address) => bench.wordAt(address))).toEqual(words);
  });

  test("WR needs WREN and the keys, which are good for one write", () => {
    const bench = new SystemBench();
    bench.writeUnlocked("NVMCON", WR | WREN | Nvmop.all);
    bench.write("NVMCONSET", WR);
    bench.write("NVMCONCLR", 0xf);
    expect(bench.read("NVMCON")).toBe(WREN | Nvmop.all);
    expect(bench.noticesOf("locked-register")).toEqual(["NVMCON was written while locked"]);
  });

  test("an address outside flash sets WRERR, until operation 0", () => {
    const bench = new SystemBench();
    bench.runFlash(Nvmop.word, 0x1d200000);
    bench.write("NVMCONCLR", WRERR);
    bench.inject("mclr");
    expect(bench.read("NVMCON")).toBe(WRERR);
    bench.runFlash(Nvmop.none, 0);
    expect(bench.read("NVMCON")).toBe(0);
  });

  test("programming twice only clears bits, and is a warning", () => {
    const bench = new SystemBench();
    bench.runFlash(Nvmop.word, UPPER, [0x0ff0]);
    bench.runFlash(Nvmop.word, UPPER + 4, [0]);
    expect(bench.noticesOf("flash-programmed-twice")).toHaveLength(0);
    bench.runFlash(Nvmop.word, UPPER, [0xff00]);
    expect([bench.wordAt(UPPER), bench.noticesOf("flash-programmed-twice").length]).toEqual([0x0f00, 1]);
  });

  test.each([
    [LOWER, 0],
    [UPPER, 2000],
  ])("while %i is programmed, code in boot flash 1 runs %i instructions", (address, instructions) => {
    const bench = new SystemBench({ code: LOOP_FOR_EVER });
    bench.startFlash(Nvmop.word, address);
    bench.runFor(10 * MICROSECOND);
    expect(bench.instructions).toBe(instructions);
    bench.runFor(40 * MICROSECOND);
    expect(bench.isHalted).toBe(false);
  });

  test("SWAP exchanges the halves of program flash until the next reset", () => {
    const bench = new SystemBench(marked);
    bench.writeUnlocked("NVMCONSET", SWAP);
    expect(MARKS.map((address) => bench.wordAt(address))).toEqual([2, BLANK, 0]);
    bench.inject("mclr");
    expect([bench.read("NVMCON"), ...MARKS.map((address) => bench.wordAt(address))]).toEqual([0, 0, 1, 2]);
  });

  test("on EF, SWAPLOCK forbids that", () => {
    const bench = new SystemBench({ part: EF_PART });
    bench.write("NVMCON2", 0xc0);
    bench.write("NVMCON2", 0);
    bench.writeUnlocked("NVMCONSET", SWAP | BFSWAP);
    expect(bench.read("NVMCON")).toBe(0);
  });
});

describe("write protection", () => {
  test("register 5-6: NVMPWP guards the pages up to its own, and can be locked", () => {
    const bench = new SystemBench(marked);
    bench.writeUnlocked("NVMPWP", 0x4000);
    bench.writeUnlocked("NVMPWP", 0x80000000);
    bench.runFlash(Nvmop.page, LOWER + 0x8000);
    expect(bench.read("NVMCON") & WRERR).toBe(0);
    bench.runFlash(Nvmop.page, LOWER + 0x4000);
    bench.runFlash(Nvmop.all, 0);
    expect([bench.read("NVMCON") & WRERR, ...MARKS.map((address) => bench.wordAt(address))]).toEqual([WRERR, 0, 1, 2]);
  });

  test("register 5-7: NVMBWP guards boot pages without an error flag", () => {
    const bench = new SystemBench();
    bench.writeUnlocked("NVMBWPCLR", 0x0002);
    const pages = [0x1fc04000, 0x1fc20000, 0x1fc24000];
    for (const page of pages) bench.runFlash(Nvmop.word, page, [7]);
    expect([bench.read("NVMCON") & WRERR, ...pages.map((page) => bench.wordAt(page))]).toEqual([0, BLANK, BLANK, 7]);
  });
});

test.each([
  ["PIC32MZ2048ECH144", [BLANK, BLANK, BLANK, 0xfffe0001], 0x1fc2fff0, 0],
  [EF_PART, [0xfffe0001, BLANK, BLANK, BLANK], 0x1fc2fff0, BFSWAP],
  [EF_PART, [0xfffe0001, BLANK, BLANK, BLANK], 0x1fc2ff70, BFSWAP],
])("section 4.1.1: on %s a valid sequence word %j at %i maps boot flash 2 low", (part, quad, address, nvmcon) => {
  const bench = new SystemBench({ part, segments: [segmentOf(0x1fc20000, [2])] });
  bench.writeUnlocked("NVMBWPCLR", 0x1f);
  bench.runFlash(Nvmop.quad, address, quad);
  expect(bench.wordAt(0x1fc00000)).toBe(BLANK);
  bench.inject("mclr");
  expect([bench.wordAt(0x1fc00000), bench.wordAt(0x1fc60000), bench.read("NVMCON")]).toEqual([2, 2, nvmcon]);
});

describe("an operation that a reset cuts short", () => {
  test.each([
    ["power-cut", 0],
    ["brown-out", WREN | WRERR | LVDERR],
    ["mclr", WREN | WRERR],
  ] as const)("after %s, NVMCON is %i", (fault, nvmcon) => {
    const bench = new SystemBench();
    bench.startFlash(Nvmop.page, UPPER);
    bench.inject(fault);
    expect(bench.read("NVMCON")).toBe(nvmcon);
  });

  test("a row is done up to one torn quad word, which ECC cannot read", () => {
    const bench = new SystemBench({ config: ECC_ON });
    const responses = record(bench.chip.signals.faultResponse);
    bench.startFlash(Nvmop.row, UPPER);
    bench.runFor(Math.round((66813 * FRC_CYCLE * 10.5) / 128));
    bench.inject("power-cut");
    expect([9, 10, 11].map((quad) => bench.wordAt(UPPER + 16 * quad))).toEqual([0, undefined, BLANK]);
    expect(responses).toEqual([["power-cut", "bus-error"]]);
  });

  test.each([
    ["programming", Nvmop.word, 383],
    ["erasing", Nvmop.page, 128453],
  ])("%s has moved more bits the later the cut, all in its own direction", (_what, nvmop, cycles) => {
    const old = 0x0000ffff;
    const goal = nvmop === Nvmop.word ? 0x0000000f : BLANK;
    const bench = new SystemBench({ segments: [segmentOf(UPPER, [old])] });
    bench.startFlash(nvmop, UPPER, [0xf000000f]);
    const started = bench.snapshot();
    const movedAt = (percent: number): number => {
      bench.restore(started);
      bench.chip.inputs.connect([{ kind: "power-cut", at: (cycles * FRC_CYCLE * percent) / 100 }]);
      bench.runFor(20 * MILLISECOND);
      return bench.wordAt(UPPER)! ^ old;
    };
    expect([movedAt(0), movedAt(99)]).toEqual([0, goal ^ old]);
    expect([0, goal ^ old]).not.toContain(movedAt(50));
    const isMonotonic = (a: number, b: number): boolean => (movedAt(Math.min(a, b)) & ~movedAt(Math.max(a, b))) === 0;
    fc.assert(fc.property(fc.nat(99), fc.nat(99), isMonotonic), { seed: 1, numRuns: 25 });
  });
});
