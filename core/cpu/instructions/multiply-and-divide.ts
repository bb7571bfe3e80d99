// The multiply and divide unit. `extra` is the accumulator: all but accumulator 0 need Status.MX.

import { CpuWord } from "../../memory/layout.js";
import type { Cpu, Execute } from "../cpu.js";
import { defineInstructions } from "../table/encoding.js";

const TABLE = `
mul   rd,rs,rt   | 011100 sssss ttttt ddddd 00000 000010  | 000000 ttttt sssss ddddd 01000 010000
div   zero,rs,rt | 000000 sssss ttttt 00000 00000 011010  | 000000 ttttt sssss 1010101100 111100
divu  zero,rs,rt | 000000 sssss ttttt 00000 00000 011011  | 000000 ttttt sssss 1011101100 111100
mult  rs,rt      | 000000 sssss ttttt 00000 00000 011000  | 000000 ttttt sssss 1000101100 111100
multu rs,rt      | 000000 sssss ttttt 00000 00000 011001  | 000000 ttttt sssss 1001101100 111100
madd  rs,rt      | 011100 sssss ttttt 00000 00000 000000  | 000000 ttttt sssss 1100101100 111100
maddu rs,rt      | 011100 sssss ttttt 00000 00000 000001  | 000000 ttttt sssss 1101101100 111100
msub  rs,rt      | 011100 sssss ttttt 00000 00000 000100  | 000000 ttttt sssss 1110101100 111100
msubu rs,rt      | 011100 sssss ttttt 00000 00000 000101  | 000000 ttttt sssss 1111101100 111100
mfhi  rd         | 000000 00000 00000 ddddd 00000 010000  | 000000 00000 ddddd 0000110101 111100
mflo  rd         | 000000 00000 00000 ddddd 00000 010010  | 000000 00000 ddddd 0001110101 111100
mthi  rs         | 000000 sssss 00000 00000 00000 010001  | 000000 00000 sssss 0010110101 111100
mtlo  rs         | 000000 sssss 00000 00000 00000 010011  | 000000 00000 sssss 0011110101 111100
mfhi  rd         |                                        | 010001 10000 ddddd
mflo  rd         |                                        | 010001 10010 ddddd
`;

const ACCUMULATOR_TABLE = `
mult  ac,rs,rt   | 000000 sssss ttttt 000aa 00000 011000  | 000000 ttttt sssss aa 00110010 111100
multu ac,rs,rt   | 000000 sssss ttttt 000aa 00000 011001  | 000000 ttttt sssss aa 01110010 111100
madd  ac,rs,rt   | 011100 sssss ttttt 000aa 00000 000000  | 000000 ttttt sssss aa 00101010 111100
maddu ac,rs,rt   | 011100 sssss ttttt 000aa 00000 000001  | 000000 ttttt sssss aa 01101010 111100
msub  ac,rs,rt   | 011100 sssss ttttt 000aa 00000 000100  | 000000 ttttt sssss aa 10101010 111100
msubu ac,rs,rt   | 011100 sssss ttttt 000aa 00000 000101  | 000000 ttttt sssss aa 11101010 111100
mfhi  rd,ac      | 000000 000aa 00000 ddddd 00000 010000  | 000000 00000 ddddd aa 00000001 111100
mflo  rd,ac      | 000000 000aa 00000 ddddd 00000 010010  | 000000 00000 ddddd aa 01000001 111100
mthi  rs,ac      | 000000 sssss 00000 000aa 00000 010001  | 000000 00000 sssss aa 10000001 111100
mtlo  rs,ac      | 000000 sssss 00000 000aa 00000 010011  | 000000 00000 sssss aa 11000001 111100
`;

const { lo: LO, hi: HI } = CpuWord;
const TWO_TO_32 = 2 ** 32;

/** The high word of a 64-bit product. The double's error is far below 2^32, so rounding removes it. */
export function highProduct(a: number, b: number): number {
  return Math.round((a * b - (Math.imul(a, b) >>> 0)) / TWO_TO_32) | 0;
}

/** Adds `sign` times a 64-bit number to an accumulator. */
export function accumulate(registers: Int32Array, accumulator: number, sign: number, high: number, low: number): void {
  const sum = (registers[LO + 2 * accumulator] >>> 0) + sign * (low >>> 0);
  registers[LO + 2 * accumulator] = sum;
  registers[HI + 2 * accumulator] += sign * high + Math.floor(sum / TWO_TO_32);
}

/** How far the accumulator's words lie behind those of accumulator 0. */
function offsetOf(cpu: Cpu, accumulator: number): number {
  if (accumulator !== 0) cpu.cp0.requireDsp();
  return 2 * accumulator;
}

function multiply(signedness: "signed" | "unsigned", use: "set" | "add" | "subtract"): Execute {
  const isSigned = signedness === "signed";
  const sign = use === "subtract" ? -1 : 1;
  return (cpu, { rs, rt, extra }) => {
    const r = cpu.registers;
    const offset = offsetOf(cpu, extra);
    const high = isSigned ? highProduct(r[rs], r[rt]) : highProduct(r[rs] >>> 0, r[rt] >>> 0);
    if (use === "set") r[LO + offset] = r[HI + offset] = 0;
    accumulate(r, extra, sign, high, Math.imul(r[rs], r[rt]));
  };
}

/** The result of a division by zero is unpredictable: HI and LO stay as they are. */
function divide(registers: Int32Array, dividend: number, divisor: number): void {
  if (divisor === 0) return;
  registers[LO] = dividend / divisor;
  registers[HI] = dividend % divisor;
}

export const MULTIPLY_AND_DIVIDE = defineInstructions(TABLE + ACCUMULATOR_TABLE, {
  mul: ({ registers: r }, { rd, rs, rt }) => (r[rd] = Math.imul(r[rs], r[rt])),
  div: ({ registers: r }, { rs, rt }) => divide(r, r[rs], r[rt]),
  divu: ({ registers: r }, { rs, rt }) => divide(r, r[rs] >>> 0, r[rt] >>> 0),
  mult: multiply("signed", "set"),
  multu: multiply("unsigned", "set"),
  madd: multiply("signed", "add"),
  maddu: multiply("unsigned", "add"),
  msub: multiply("signed", "subtract"),
  msubu: multiply("unsigned", "subtract"),
  mfhi: (cpu, { rd, extra }) => (cpu.registers[rd] = cpu.registers[HI + offsetOf(cpu, extra)]),
  mflo: (cpu, { rd, extra }) => (cpu.registers[rd] = cpu.registers[LO + offsetOf(cpu, extra)]),
  mthi: (cpu, { rs, extra }) => (cpu.registers[HI + offsetOf(cpu, extra)] = cpu.registers[rs]),
  mtlo: (cpu, { rs, extra }) => (cpu.registers[LO + offsetOf(cpu, extra)] = cpu.registers[rs]),
});
