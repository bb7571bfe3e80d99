import { runInNewContext } from "node:vm";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { PARTS } from "../core/devices/parts.js";
import { hexFile } from "../core/image/testing/samples.js";
import type { Register } from "../core/memory/registers.js";
import { MICROSECOND, MILLISECOND } from "../core/time.js";
import { Random } from "../corpus/random.js";
import { DEFAULT_SETTINGS, type TargetSettings } from "../corpus/settings/settings.js";
import { replay } from "./replay.js";
import { loadTarget } from "./target.js";
import { caseOf, executorOf } from "./testing/subject.js";

/** ROBUSTNESS_EFFORT=100 makes a longer search. */
const EFFORT = Number(process.env.ROBUSTNESS_EFFORT ?? 1);
const PATIENCE_MILLISECONDS = 100_000;
/** Ruling out a hang in code that never repeats takes seconds. */
const SLOW_DETECTORS = ["hang", "unhandled-fault"] as const;
const FAMILIES = ["PIC32MZ2048ECM144", "PIC32MZ2048EFM144"];
const INPUT = caseOf(
  { at: "0ms", uart: 1, text: "some text" },
  { at: "0ms", uart: 2, text: "more text" },
  { at: "0ms", can: 1, id: 0x123, hex: "01 02" },
  { at: "0ms", adc: 12, code: 700 },
  { at: "100us", pin: "RD0", level: 1 },
);
const seeds = fc.noShrink(fc.noBias(fc.nat()));

/** vitest's own time limit cannot end a loop that never yields. */
function withoutStalling<Result>(run: () => Result): Result {
  return runInNewContext("run()", { run }, { timeout: PATIENCE_MILLISECONDS });
}

describe.each(FAMILIES)("random bytes as firmware for the %s", (device) => {
  const [BOOT, CONFIG, CODE] = [0x1fc00000, 0x1fc0ffc0, 0x1d000000];
  const [TLB_VECTOR, GENERAL_VECTOR] = [BOOT + 0x200, BOOT + 0x380];
  const BOOTISA = 1 << 6;
  const CODE_WORDS = 1024;
  const POINTERS = [0x80001000, 0xa0002000, 0x9d000000, 0xbf800000, 0xbf810000, 0xbf820000, 0xbf840000, 0xbf880000];
  const load = (register: number, value: number) => [
    0x3c000000 | (register << 16) | (value >>> 16), // lui
    0x34000000 | (register << 21) | (register << 16) | (value & 0xffff), // ori
  ];

  function run(microMipsBoot: boolean, pieces: [number, number[]][], settings: Partial<TargetSettings>): void {
    const config = [0xc7ffffff, 0xfff9b11a, 0x5f6afc39, microMipsBoot ? 0x7fffffff & ~BOOTISA : 0x7fffffff];
    const records = [...pieces, [CONFIG, config] as const].flatMap(([address, words]) =>
      words.map((word, index): [number, number[]] => [
        address + 4 * index,
        [...new Uint8Array(Uint32Array.of(word).buffer)],
      ]),
    );
    const target = loadTarget({ files: [hexFile(...records)], settings: { ...DEFAULT_SETTINGS, device, ...settings } });
    const result = withoutStalling(() => replay(target, { ...INPUT, origin: "power-on", duration: MILLISECOND / 2 }));
    expect(result.finding !== null || result.timeNs >= 500_000).toBe(true);
  }

  const codeOf = (random: Random) => Array.from({ length: CODE_WORDS }, () => random.word());

  describe.each(["MIPS32", "microMIPS"])("in %s", (isa) => {
    test("from the reset vector, under all detectors", () => {
      const property = fc.property(seeds, (seed) => run(isa === "microMIPS", [[BOOT, codeOf(new Random(seed))]], {}));
      fc.assert(property, { numRuns: 5 * EFFORT });
    });

    // Nearly all random code meets an exception at once. This handler sends it on, to a new place each time.
    test("going on after each exception", () => {
      const [K0, K1] = [26, 27];
      const handler = [
        0x401a4800, // mfc0 k0, Count
        0x001ad140, // sll  k0, k0, 5
        0x401b4800, // mfc0 k1, Count
        0x035bd026, // xor  k0, k0, k1
        0x335a0000 | (4 * CODE_WORDS - 4), // andi k0, k0, an offset in the code
        ...load(K1, 0x9d000000 | Number(isa === "microMIPS")),
        0x035bd025, // or   k0, k0, k1
        0x409a7000, // mtc0 k0, EPC
        ...load(K0, 0x31400002), // Status: CU1, CU0, MX, BEV, EXL
        0x409a6000, // mtc0 k0, Status
        ...Array.from({ length: 25 }, (_, index) => load(index + 1, POINTERS[index % POINTERS.length])).flat(),
        0x42000018, // eret
      ];
      const property = fc.property(seeds, (seed) => {
        const handlers = [BOOT, TLB_VECTOR, GENERAL_VECTOR].map((at): [number, number[]] => [at, handler]);
        run(false, [...handlers, [CODE, codeOf(new Random(seed))]], {
          disabledDetectors: ["exception", ...(EFFORT > 1 ? [] : SLOW_DETECTORS)],
        });
      });
      fc.assert(property, { numRuns: 5 * EFFORT });
    });
  });
});

test.each(FAMILIES)("random writes to every register of the %s", (device) => {
  const BLOCK_SIZE = 0x1000;
  const UNLOCK = [0, 0xaa996655, 0x556699aa];
  const executor = executorOf("examples/uart-shell.fixed.elf", { device });
  const { machine } = executor;
  const { bus, registers, part } = machine.chip;
  expect(part).toBe(PARTS.get(device));

  // Registers near each other work together, so they are written together.
  const blocks = new Map<number, Register[]>();
  for (const register of registers.byName.values()) {
    const block = Math.floor(register.address / BLOCK_SIZE);
    blocks.set(block, [...(blocks.get(block) ?? []), register]);
  }

  function write(register: Register, random: Random): void {
    const address = register.address & 0x1fffffff;
    const value = random.pick([random.word(), random.word(), random.below(4), -1, 0x8000 | random.below(256)]);
    for (const key of UNLOCK) bus.write(registers.named("SYSKEY").address & 0x1fffffff, 4, key | 0);
    if (random.oneIn(4)) bus.write(address + random.below(16), 1, value & 0xff);
    else bus.write(address, 4, value | 0);
    bus.read(address, 4);
    machine.runUntil(machine.time + random.below(4) * MICROSECOND);
  }

  const property = fc.property(seeds, (seed) => {
    for (const [number, block] of blocks) {
      const random = new Random(seed, number);
      withoutStalling(() => {
        executor.start(INPUT);
        for (const register of [...block, ...block.map(() => random.pick(block))]) write(register, random);
        const end = machine.time + MILLISECOND / 5;
        expect(!machine.runUntil(end) || machine.time >= end).toBe(true);
        executor.detectors.review();
      });
    }
  });
  fc.assert(property, { numRuns: 2 * EFFORT });
});
