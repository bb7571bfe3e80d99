// DSP ASE: taking bits out of an accumulator, and shifting it.

import { lowMask, signExtend } from "../../../bits.js";
import { CpuWord } from "../../../memory/layout.js";
import type { Cpu, Execute } from "../../cpu.js";
import type { Instruction } from "../../instruction.js";
import { DspControl, defineDsp, HALF, type Lane, Overflow, type OverflowRule, saturate, WORD, wrap } from "./lanes.js";
import { wordAt } from "./packing.js";

const TABLE = `
extr.w     rd,ac,uimm | 011111 iiiii ddddd 000aa 00000 111000 | 000000 ddddd iiiii aa001 11001 111100
extr_r.w   rd,ac,uimm | 011111 iiiii ddddd 000aa 00100 111000 | 000000 ddddd iiiii aa011 11001 111100
extr_rs.w  rd,ac,uimm | 011111 iiiii ddddd 000aa 00110 111000 | 000000 ddddd iiiii aa101 11001 111100
extr_s.h   rd,ac,uimm | 011111 iiiii ddddd 000aa 01110 111000 | 000000 ddddd iiiii aa111 11001 111100
extp       rd,ac,uimm | 011111 iiiii ddddd 000aa 00010 111000 | 000000 ddddd iiiii aa100 11001 111100
extpdp     rd,ac,uimm | 011111 iiiii ddddd 000aa 01010 111000 | 000000 ddddd iiiii aa110 11001 111100
extrv.w    rd,ac,rs   | 011111 sssss ddddd 000aa 00001 111000 | 000000 ddddd sssss aa001 11010 111100 | =extr.w
extrv_r.w  rd,ac,rs   | 011111 sssss ddddd 000aa 00101 111000 | 000000 ddddd sssss aa011 11010 111100 | =extr_r.w
extrv_rs.w rd,ac,rs   | 011111 sssss ddddd 000aa 00111 111000 | 000000 ddddd sssss aa101 11010 111100 | =extr_rs.w
extrv_s.h  rd,ac,rs   | 011111 sssss ddddd 000aa 01111 111000 | 000000 ddddd sssss aa111 11010 111100 | =extr_s.h
extpv      rd,ac,rs   | 011111 sssss ddddd 000aa 00011 111000 | 000000 ddddd sssss aa101 00010 111100 | =extp
extpdpv    rd,ac,rs   | 011111 sssss ddddd 000aa 01011 111000 | 000000 ddddd sssss aa111 00010 111100 | =extpdp
shilo      ac,imm     | 011111 iiiii i0000 000aa 11010 111000 | 000000 0000i iiiii aa000 00000 011101
shilov     ac,rs      | 011111 sssss 00000 000aa 11011 111000 | 000000 00000 sssss aa010 01001 111100 | =shilo
mthlip     rs,ac      | 011111 sssss 00000 000aa 11111 111000 | 000000 00000 sssss aa000 01001 111100
`;

const { lo: LO, hi: HI } = CpuWord;
const TWO_TO_32 = 2 ** 32;

/** The amount is `immediate` or in `rs`: whichever an instruction lacks is zero. */
function amountOf({ registers }: Cpu, { rs, immediate }: Instruction): number {
  return registers[rs] | immediate;
}

/** The 32 bits of an accumulator from a position between -32 and 63. Beyond its ends are zeros. */
function bitsFrom({ registers }: Cpu, accumulator: number, position: number): number {
  const high = registers[HI + 2 * accumulator];
  const low = registers[LO + 2 * accumulator];
  if (position < 0) return wordAt(low, 0, position + 32);
  return position < 32 ? wordAt(high, low, position) : wordAt(0, high, position - 32);
}

/** Overflow is flagged if the word does not fit before or after rounding, whichever of the two is taken. */
function extract(lane: Lane, rounding: "down" | "nearest", onOverflow: OverflowRule): Execute {
  return (cpu, instruction) => {
    const { rd, extra } = instruction;
    const shift = amountOf(cpu, instruction) & 31;
    const low = bitsFrom(cpu, extra, shift);
    const roundingBit = bitsFrom(cpu, extra, shift - 1) & 1;
    // Far out of range this double loses its low bits, so it only decides about overflow.
    const value = (cpu.registers[HI + 2 * extra] >> shift) * TWO_TO_32 + (low >>> 0);
    wrap(cpu, lane, value, Overflow.extract);
    if (lane === WORD) wrap(cpu, lane, value + roundingBit, Overflow.extract);
    const increment = rounding === "nearest" ? roundingBit : 0;
    cpu.registers[rd] = onOverflow(
      cpu,
      lane,
      onOverflow === wrap ? (low + increment) | 0 : value + increment,
      Overflow.extract,
    );
  };
}

/** Takes the bits from DSPControl.POS downwards. If there are too few, the result is unpredictable. */
function extractAtPosition(afterwards: "keep" | "consume"): Execute {
  return (cpu, instruction) => {
    const { dspControl } = cpu;
    const width = (amountOf(cpu, instruction) & 31) + 1;
    const lowest = dspControl.field(DspControl.POS) - width + 1;
    dspControl.turn(DspControl.EFI, lowest < 0);
    cpu.registers[instruction.rd] = lowest < 0 ? 0 : bitsFrom(cpu, instruction.extra, lowest) & lowMask(width);
    if (lowest >= 0 && afterwards === "consume") dspControl.setField(DspControl.POS, lowest - 1);
  };
}

export const DSP_ACCUMULATORS = defineDsp(TABLE, {
  "extr.w": extract(WORD, "down", wrap),
  "extr_r.w": extract(WORD, "nearest", wrap),
  "extr_rs.w": extract(WORD, "nearest", saturate),
  "extr_s.h": extract(HALF, "down", saturate),
  extp: extractAtPosition("keep"),
  extpdp: extractAtPosition("consume"),
  shilo: (cpu, instruction) => {
    const { extra } = instruction;
    const shift = signExtend(amountOf(cpu, instruction), 6);
    const low = bitsFrom(cpu, extra, shift);
    cpu.registers[HI + 2 * extra] = bitsFrom(cpu, extra, shift + 32);
    cpu.registers[LO + 2 * extra] = low;
  },
  mthlip: ({ registers: r, dspControl }, { rs, extra }) => {
    r[HI + 2 * extra] = r[LO + 2 * extra];
    r[LO + 2 * extra] = r[rs];
    dspControl.setField(DspControl.POS, dspControl.field(DspControl.POS) + 32);
  },
});
