// DSP ASE: shifts of each lane.

import type { Cpu, Execute } from "../../cpu.js";
import {
  BYTE,
  defineDsp,
  HALF,
  inLane,
  type Lane,
  laneCount,
  laneOf,
  Overflow,
  type OverflowRule,
  saturate,
  shiftRightRounded,
  UNSIGNED_BYTE,
  UNSIGNED_HALF,
  WORD,
  wrap,
} from "./lanes.js";

const TABLE = `
shll.qb    rd,rt,uimm | 011111 00iii ttttt ddddd 00000 010011 | 000000 ddddd ttttt iii01 00001 111100
shrl.qb    rd,rt,uimm | 011111 00iii ttttt ddddd 00001 010011 | 000000 ddddd ttttt iii11 00001 111100
shra.qb    rd,rt,uimm | 011111 00iii ttttt ddddd 00100 010011 | 000000 ddddd ttttt iii00 00111 111100
shra_r.qb  rd,rt,uimm | 011111 00iii ttttt ddddd 00101 010011 | 000000 ddddd ttttt iii10 00111 111100
shll.ph    rd,rt,uimm | 011111 0iiii ttttt ddddd 01000 010011 | 000000 ddddd ttttt iiii0 01110 110101
shll_s.ph  rd,rt,uimm | 011111 0iiii ttttt ddddd 01100 010011 | 000000 ddddd ttttt iiii1 01110 110101
shrl.ph    rd,rt,uimm | 011111 0iiii ttttt ddddd 11001 010011 | 000000 ddddd ttttt iiii0 01111 111100
shra.ph    rd,rt,uimm | 011111 0iiii ttttt ddddd 01001 010011 | 000000 ddddd ttttt iiii0 01100 110101
shra_r.ph  rd,rt,uimm | 011111 0iiii ttttt ddddd 01101 010011 | 000000 ddddd ttttt iiii0 11100 110101
shll_s.w   rd,rt,uimm | 011111 iiiii ttttt ddddd 10100 010011 | 000000 ddddd ttttt iiiii 01111 110101
shra_r.w   rd,rt,uimm | 011111 iiiii ttttt ddddd 10101 010011 | 000000 ddddd ttttt iiiii 01011 110101
shllv.qb   rd,rt,rs   | 011111 sssss ttttt ddddd 00010 010011 | 000000 ttttt sssss ddddd 01110 010101 | =shll.qb
shrlv.qb   rd,rt,rs   | 011111 sssss ttttt ddddd 00011 010011 | 000000 ttttt sssss ddddd 01101 010101 | =shrl.qb
shrav.qb   rd,rt,rs   | 011111 sssss ttttt ddddd 00110 010011 | 000000 ttttt sssss ddddd 00111 001101 | =shra.qb
shrav_r.qb rd,rt,rs   | 011111 sssss ttttt ddddd 00111 010011 | 000000 ttttt sssss ddddd 10111 001101 | =shra_r.qb
shllv.ph   rd,rt,rs   | 011111 sssss ttttt ddddd 01010 010011 | 000000 ttttt sssss ddddd 01110 001101 | =shll.ph
shllv_s.ph rd,rt,rs   | 011111 sssss ttttt ddddd 01110 010011 | 000000 ttttt sssss ddddd 11110 001101 | =shll_s.ph
shrlv.ph   rd,rt,rs   | 011111 sssss ttttt ddddd 11011 010011 | 000000 ttttt sssss ddddd 01100 010101 | =shrl.ph
shrav.ph   rd,rt,rs   | 011111 sssss ttttt ddddd 01011 010011 | 000000 ttttt sssss ddddd 00110 001101 | =shra.ph
shrav_r.ph rd,rt,rs   | 011111 sssss ttttt ddddd 01111 010011 | 000000 ttttt sssss ddddd 10110 001101 | =shra_r.ph
shllv_s.w  rd,rt,rs   | 011111 sssss ttttt ddddd 10110 010011 | 000000 ttttt sssss ddddd 01111 010101 | =shll_s.w
shrav_r.w  rd,rt,rs   | 011111 sssss ttttt ddddd 10111 010011 | 000000 ttttt sssss ddddd 01011 010101 | =shra_r.w
`;

type Shift = (value: number, amount: number, cpu: Cpu, lane: Lane) => number;

const right: Shift = (value, amount) => value >> amount;

function left(onOverflow: OverflowRule): Shift {
  return (value, amount, cpu, lane) => onOverflow(cpu, lane, value * 2 ** amount, Overflow.shift);
}

/** The amount is `immediate` or in `rs`: whichever an instruction lacks is zero. */
function shiftLanes(lane: Lane, shift: Shift): Execute {
  return (cpu, { rd, rs, rt, immediate }) => {
    const r = cpu.registers;
    const amount = (r[rs] | immediate) & (lane.width - 1);
    let result = 0;
    for (let index = 0; index < laneCount(lane); index++) {
      result |= inLane(shift(laneOf(r[rt], lane, index), amount, cpu, lane), lane, index);
    }
    r[rd] = result;
  };
}

export const DSP_SHIFTS = defineDsp(TABLE, {
  "shll.qb": shiftLanes(UNSIGNED_BYTE, left(wrap)),
  "shll.ph": shiftLanes(HALF, left(wrap)),
  "shll_s.ph": shiftLanes(HALF, left(saturate)),
  "shll_s.w": shiftLanes(WORD, left(saturate)),
  "shrl.qb": shiftLanes(UNSIGNED_BYTE, right),
  "shrl.ph": shiftLanes(UNSIGNED_HALF, right),
  "shra.qb": shiftLanes(BYTE, right),
  "shra.ph": shiftLanes(HALF, right),
  "shra_r.qb": shiftLanes(BYTE, shiftRightRounded),
  "shra_r.ph": shiftLanes(HALF, shiftRightRounded),
  "shra_r.w": shiftLanes(WORD, shiftRightRounded),
});
