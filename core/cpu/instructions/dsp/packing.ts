// DSP ASE: changes of precision, and moves of lanes and bits.

import { lowMask } from "../../../bits.js";
import type { Cpu, Execute } from "../../cpu.js";
import {
  DspControl,
  defineDsp,
  HALF,
  inLane,
  type Lane,
  laneCount,
  laneOf,
  lanewise,
  Overflow,
  saturate,
  shiftRightRounded,
  UNSIGNED_BYTE,
  WORD,
} from "./lanes.js";

const TABLE = `
precr.qb.ph      rd,rs,rt    | 011111 sssss ttttt ddddd 01101 010001 | 000000 ttttt sssss ddddd 00001 101101
precrq.qb.ph     rd,rs,rt    | 011111 sssss ttttt ddddd 01100 010001 | 000000 ttttt sssss ddddd 00010 101101
precrqu_s.qb.ph  rd,rs,rt    | 011111 sssss ttttt ddddd 01111 010001 | 000000 ttttt sssss ddddd 00101 101101
precrq.ph.w      rd,rs,rt    | 011111 sssss ttttt ddddd 10100 010001 | 000000 ttttt sssss ddddd 00011 101101
precrq_rs.ph.w   rd,rs,rt    | 011111 sssss ttttt ddddd 10101 010001 | 000000 ttttt sssss ddddd 00100 101101
packrl.ph        rd,rs,rt    | 011111 sssss ttttt ddddd 01110 010001 | 000000 ttttt sssss ddddd 00110 101101
precr_sra.ph.w   rdt,rs,uimm | 011111 sssss ddddd iiiii 11110 010001 | 000000 ddddd sssss iiiii 01111 001101
precr_sra_r.ph.w rdt,rs,uimm | 011111 sssss ddddd iiiii 11111 010001 | 000000 ddddd sssss iiiii 11111 001101
append           rdt,rs,uimm | 011111 sssss ddddd iiiii 00000 110001 | 000000 ddddd sssss iiiii 01000 010101
prepend          rdt,rs,uimm | 011111 sssss ddddd iiiii 00001 110001 | 000000 ddddd sssss iiiii 01001 010101
balign           rdt,rs,uimm | 011111 sssss ddddd 000ii 10000 110001 | 000000 ddddd sssss ii001 00010 111100
insv             rdt,rs      | 011111 sssss ddddd 00000 00000 001100 | 000000 ddddd sssss 01000 00100 111100
preceq.w.phl     rd,rt       | 011111 00000 ttttt ddddd 01100 010010 | 000000 ddddd ttttt 01010 00100 111100
preceq.w.phr     rd,rt       | 011111 00000 ttttt ddddd 01101 010010 | 000000 ddddd ttttt 01100 00100 111100
precequ.ph.qbl   rd,rt       | 011111 00000 ttttt ddddd 00100 010010 | 000000 ddddd ttttt 01110 00100 111100
precequ.ph.qbr   rd,rt       | 011111 00000 ttttt ddddd 00101 010010 | 000000 ddddd ttttt 10010 00100 111100
precequ.ph.qbla  rd,rt       | 011111 00000 ttttt ddddd 00110 010010 | 000000 ddddd ttttt 01110 01100 111100
precequ.ph.qbra  rd,rt       | 011111 00000 ttttt ddddd 00111 010010 | 000000 ddddd ttttt 10010 01100 111100
preceu.ph.qbl    rd,rt       | 011111 00000 ttttt ddddd 11100 010010 | 000000 ddddd ttttt 10110 00100 111100
preceu.ph.qbr    rd,rt       | 011111 00000 ttttt ddddd 11101 010010 | 000000 ddddd ttttt 11010 00100 111100
preceu.ph.qbla   rd,rt       | 011111 00000 ttttt ddddd 11110 010010 | 000000 ddddd ttttt 10110 01100 111100
preceu.ph.qbra   rd,rt       | 011111 00000 ttttt ddddd 11111 010010 | 000000 ddddd ttttt 11010 01100 111100
bitrev           rd,rt       | 011111 00000 ttttt ddddd 11011 010010 | 000000 ddddd ttttt 00110 00100 111100
replv.qb         rd,rt       | 011111 00000 ttttt ddddd 00011 010010 | 000000 ddddd ttttt 00010 01100 111100 | =repl.qb
replv.ph         rd,rt       | 011111 00000 ttttt ddddd 01011 010010 | 000000 ddddd ttttt 00000 01100 111100 | =repl.ph
repl.qb          rd,uimm     | 011111 00iii iiiii ddddd 00010 010010 | 000000 ddddd iiiii iii00 10111 111100
repl.ph          rd,imm      | 011111 iiiii iiiii ddddd 01010 010010 | 000000 iiiii iiiii ddddd 00000 111101
`;

/** The Q15 fractions that an unsigned byte can hold. */
const BYTE_AS_Q15: Lane = { width: 16, min: 0, max: 0x7f80 };
const BYTE_TO_Q15_SHIFT = 7;

/** Halves the width of the lanes of `rs` and `rt`, and joins them with those of `rs` on the left. */
function narrow(from: Lane, to: Lane, reduce: (value: number, cpu: Cpu) => number): Execute {
  const count = laneCount(from);
  return (cpu, { rd, rs, rt }) => {
    const r = cpu.registers;
    let result = 0;
    for (let index = 0; index < 2 * count; index++) {
      result |= inLane(reduce(laneOf(r[index < count ? rt : rs], from, index % count), cpu), to, index);
    }
    r[rd] = result;
  };
}

function shiftAndJoin(shift: (value: number, amount: number) => number): Execute {
  return ({ registers: r }, { rd, rs, rt, immediate }) =>
    (r[rd] = inLane(shift(r[rt], immediate), HALF, 1) | inLane(shift(r[rs], immediate), HALF, 0));
}

/** Makes halfwords of two bytes of `rt`. */
function widen(leftByte: number, rightByte: number, shift: number): Execute {
  return ({ registers: r }, { rd, rt }) =>
    (r[rd] = ((laneOf(r[rt], UNSIGNED_BYTE, leftByte) << 16) | laneOf(r[rt], UNSIGNED_BYTE, rightByte)) << shift);
}

/** The value is `immediate` or in `rt`: whichever an instruction lacks is zero. */
function replicate(lane: Lane, onePerLane: number): Execute {
  return ({ registers: r }, { rd, rt, immediate }) =>
    (r[rd] = Math.imul(inLane(r[rt] | immediate, lane, 0), onePerLane));
}

/** The 32 bits of `high:low` that start at a bit of `low`. */
export function wordAt(high: number, low: number, position: number): number {
  return position === 0 ? low : (high << (32 - position)) | (low >>> position);
}

function reverseHalfword(value: number): number {
  let reversed = 0;
  for (let position = 0; position < 16; position++) reversed = (reversed << 1) | ((value >> position) & 1);
  return reversed;
}

export const DSP_PACKING = defineDsp(TABLE, {
  "precr.qb.ph": narrow(HALF, UNSIGNED_BYTE, (half) => half),
  "precrq.qb.ph": narrow(HALF, UNSIGNED_BYTE, (half) => half >> 8),
  "precrqu_s.qb.ph": narrow(
    HALF,
    UNSIGNED_BYTE,
    (half, cpu) => saturate(cpu, BYTE_AS_Q15, half, Overflow.shift) >> BYTE_TO_Q15_SHIFT,
  ),
  "precrq.ph.w": narrow(WORD, HALF, (word) => word >> 16),
  "precrq_rs.ph.w": narrow(WORD, HALF, (word, cpu) => saturate(cpu, HALF, shiftRightRounded(word, 16), Overflow.shift)),
  "precr_sra.ph.w": shiftAndJoin((word, amount) => word >> amount),
  "precr_sra_r.ph.w": shiftAndJoin(shiftRightRounded),
  "preceq.w.phl": lanewise(WORD, (_x, y) => laneOf(y, HALF, 1) << 16),
  "preceq.w.phr": lanewise(WORD, (_x, y) => y << 16),
  "precequ.ph.qbl": widen(3, 2, BYTE_TO_Q15_SHIFT),
  "precequ.ph.qbr": widen(1, 0, BYTE_TO_Q15_SHIFT),
  "precequ.ph.qbla": widen(3, 1, BYTE_TO_Q15_SHIFT),
  "precequ.ph.qbra": widen(2, 0, BYTE_TO_Q15_SHIFT),
  "preceu.ph.qbl": widen(3, 2, 0),
  "preceu.ph.qbr": widen(1, 0, 0),
  "preceu.ph.qbla": widen(3, 1, 0),
  "preceu.ph.qbra": widen(2, 0, 0),
  "repl.qb": replicate(UNSIGNED_BYTE, 0x01010101),
  "repl.ph": replicate(HALF, 0x00010001),
  "packrl.ph": lanewise(WORD, (x, y) => wordAt(x, y, 16)),
  bitrev: lanewise(WORD, (_x, y) => reverseHalfword(y)),
  append: ({ registers: r }, { rd, rs, rt, immediate }) =>
    (r[rd] = (r[rt] << immediate) | (r[rs] & lowMask(immediate))),
  prepend: ({ registers: r }, { rd, rs, rt, immediate }) => (r[rd] = wordAt(r[rs], r[rt], immediate)),
  balign: ({ registers: r }, { rd, rs, rt, immediate }) =>
    (r[rd] = immediate === 0 ? r[rt] : wordAt(r[rt], r[rs], 32 - 8 * immediate)),
  insv: lanewise(WORD, (source, target, { dspControl }) => {
    const position = dspControl.field(DspControl.POS);
    const mask = lowMask(dspControl.field(DspControl.SCOUNT)) << position;
    return (target & ~mask) | ((source << position) & mask);
  }),
});
