import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { hasTool } from "../../testing/tools.js";
import { decode } from "./decode.js";
import { disassemble } from "./disassemble.js";
import { instructionSize } from "./instruction-bits.js";
import { binutilsListings, LISTED, OBJDUMP, objdump, ourListing } from "./testing/listings.js";
import { readRecording } from "./testing/recordings.js";
import { digestText, ENCODINGS, keyOf, Random } from "./testing/samples.js";

const PC = 0x9d001000 | 0;

test("every encoding reads as binutils read it when it was recorded", () => {
  const ours = LISTED.map((encoding) => [keyOf(encoding), digestText(ourListing(encoding).join("\n"))]);
  expect(Object.fromEntries(ours)).toEqual(readRecording("binutils"));
});

describe.skipIf(!hasTool(OBJDUMP))("the installed binutils", () => {
  test("reads every encoding as we do", () => {
    for (const [encoding, lines] of binutilsListings()) expect(ourListing(encoding)).toEqual(lines);
  });

  test.each(["mips32", "micromips"] as const)("knows no other %s encoding of an instruction that we have", (isa) => {
    const random = new Random(isa);
    const pc = isa === "mips32" ? PC : PC + 1;
    const sparseHalf = (): number => random.word() & (random.oneIn(2) ? random.word() : -1) & 0xffff;
    const unknown = Array.from({ length: 100_000 }, () => [sparseHalf(), sparseHalf()])
      .filter(([first, second]) => /^(reserved|cop[01])$/.test(decode(pc, first, second, "EF").name))
      .map((halves) => halves.slice(0, instructionSize(pc, halves[0]) / 2));
    const mnemonics = new Set(LISTED.map(({ mnemonic }) => mnemonic));
    expect(unknown.length).toBeGreaterThan(1000);
    expect(objdump(isa, unknown).filter((line) => mnemonics.has(line.split("\t")[0]))).toEqual([]);
  });
});

test.each([
  [PC, 0x001c, 0x8fbf, "lw ra,28(sp)"],
  [PC, 0xfffe, 0x1440, "bne v0,zero,0x9D000FFC"],
  [PC, 0xffff, 0xffff, ".word 0xFFFFFFFF"],
  [PC + 1, 0x4556, 0, "swm s0-s1,ra,24(sp)"],
  [PC + 1, 0xa400, 0, ".short 0xA400"],
])("at %i, halfwords %i and %i read as %s", (pc, first, second, text) => {
  expect(disassemble(pc, first, second, "EF")).toBe(text);
});

test("every pattern has the length that its opcode announces", () => {
  for (const { isa, pattern } of ENCODINGS) {
    const firstHalf = Number.parseInt(pattern.slice(0, 6), 2) << 10;
    expect(pattern).toHaveLength(8 * instructionSize(isa === "mips32" ? 0 : 1, firstHalf));
  }
});

test("any halfwords decode to an instruction of the one shape", () => {
  const half = fc.nat(0xffff);
  const shape = Object.keys(decode(PC, 0, 0, "EC"));
  fc.assert(
    fc.property(fc.constantFrom(PC, PC + 1, PC + 3), half, half, (pc, first, second) => {
      const instruction = decode(pc, first, second, "EF");
      expect(Object.keys(instruction)).toEqual(shape);
      expect(instruction.size).toBe(instructionSize(pc, first));
      expect(disassemble(pc, first, second, "EF")).not.toMatch(/undefined|NaN/);
    }),
  );
});
