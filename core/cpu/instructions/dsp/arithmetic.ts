// DSP ASE: sums, differences and absolute values.

import type { Execute } from "../../cpu.js";
import {
  BYTE,
  DspControl,
  defineDsp,
  HALF,
  type Lane,
  laneOf,
  lanewise,
  Overflow,
  type OverflowRule,
  saturate,
  UNSIGNED_BYTE,
  UNSIGNED_HALF,
  WORD,
  wrap,
} from "./lanes.js";

const TABLE = `
addq.ph    rd,rs,rt | 011111 sssss ttttt ddddd 01010 010000 | 000000 ttttt sssss ddddd 00000 001101
addq_s.ph  rd,rs,rt | 011111 sssss ttttt ddddd 01110 010000 | 000000 ttttt sssss ddddd 10000 001101
addq_s.w   rd,rs,rt | 011111 sssss ttttt ddddd 10110 010000 | 000000 ttttt sssss ddddd 01100 000101
addu.qb    rd,rs,rt | 011111 sssss ttttt ddddd 00000 010000 | 000000 ttttt sssss ddddd 00011 001101
addu_s.qb  rd,rs,rt | 011111 sssss ttttt ddddd 00100 010000 | 000000 ttttt sssss ddddd 10011 001101
addu.ph    rd,rs,rt | 011111 sssss ttttt ddddd 01000 010000 | 000000 ttttt sssss ddddd 00100 001101
addu_s.ph  rd,rs,rt | 011111 sssss ttttt ddddd 01100 010000 | 000000 ttttt sssss ddddd 10100 001101
subq.ph    rd,rs,rt | 011111 sssss ttttt ddddd 01011 010000 | 000000 ttttt sssss ddddd 01000 001101
subq_s.ph  rd,rs,rt | 011111 sssss ttttt ddddd 01111 010000 | 000000 ttttt sssss ddddd 11000 001101
subq_s.w   rd,rs,rt | 011111 sssss ttttt ddddd 10111 010000 | 000000 ttttt sssss ddddd 01101 000101
subu.qb    rd,rs,rt | 011111 sssss ttttt ddddd 00001 010000 | 000000 ttttt sssss ddddd 01011 001101
subu_s.qb  rd,rs,rt | 011111 sssss ttttt ddddd 00101 010000 | 000000 ttttt sssss ddddd 11011 001101
subu.ph    rd,rs,rt | 011111 sssss ttttt ddddd 01001 010000 | 000000 ttttt sssss ddddd 01100 001101
subu_s.ph  rd,rs,rt | 011111 sssss ttttt ddddd 01101 010000 | 000000 ttttt sssss ddddd 11100 001101
adduh.qb   rd,rs,rt | 011111 sssss ttttt ddddd 00000 011000 | 000000 ttttt sssss ddddd 00101 001101
adduh_r.qb rd,rs,rt | 011111 sssss ttttt ddddd 00010 011000 | 000000 ttttt sssss ddddd 10101 001101
addqh.ph   rd,rs,rt | 011111 sssss ttttt ddddd 01000 011000 | 000000 ttttt sssss ddddd 00001 001101
addqh_r.ph rd,rs,rt | 011111 sssss ttttt ddddd 01010 011000 | 000000 ttttt sssss ddddd 10001 001101
addqh.w    rd,rs,rt | 011111 sssss ttttt ddddd 10000 011000 | 000000 ttttt sssss ddddd 00010 001101
addqh_r.w  rd,rs,rt | 011111 sssss ttttt ddddd 10010 011000 | 000000 ttttt sssss ddddd 10010 001101
subuh.qb   rd,rs,rt | 011111 sssss ttttt ddddd 00001 011000 | 000000 ttttt sssss ddddd 01101 001101
subuh_r.qb rd,rs,rt | 011111 sssss ttttt ddddd 00011 011000 | 000000 ttttt sssss ddddd 11101 001101
subqh.ph   rd,rs,rt | 011111 sssss ttttt ddddd 01001 011000 | 000000 ttttt sssss ddddd 01001 001101
subqh_r.ph rd,rs,rt | 011111 sssss ttttt ddddd 01011 011000 | 000000 ttttt sssss ddddd 11001 001101
subqh.w    rd,rs,rt | 011111 sssss ttttt ddddd 10001 011000 | 000000 ttttt sssss ddddd 01010 001101
subqh_r.w  rd,rs,rt | 011111 sssss ttttt ddddd 10011 011000 | 000000 ttttt sssss ddddd 11010 001101
addsc      rd,rs,rt | 011111 sssss ttttt ddddd 10000 010000 | 000000 ttttt sssss ddddd 01110 000101
addwc      rd,rs,rt | 011111 sssss ttttt ddddd 10001 010000 | 000000 ttttt sssss ddddd 01111 000101
modsub     rd,rs,rt | 011111 sssss ttttt ddddd 10010 010000 | 000000 ttttt sssss ddddd 01010 010101
raddu.w.qb rd,rs    | 011111 sssss 00000 ddddd 10100 010000 | 000000 ddddd sssss 11110 00100 111100
absq_s.qb  rd,rt    | 011111 00000 ttttt ddddd 00001 010010 | 000000 ddddd ttttt 00000 00100 111100
absq_s.ph  rd,rt    | 011111 00000 ttttt ddddd 01001 010010 | 000000 ddddd ttttt 00010 00100 111100
absq_s.w   rd,rt    | 011111 00000 ttttt ddddd 10001 010010 | 000000 ddddd ttttt 00100 00100 111100
`;

function sum(lane: Lane, sign: 1 | -1, onOverflow: OverflowRule): Execute {
  return lanewise(lane, (x, y, cpu) => onOverflow(cpu, lane, x + sign * y, Overflow.sum));
}

function halfSum(lane: Lane, sign: 1 | -1, rounding: "down" | "nearest"): Execute {
  return lanewise(lane, (x, y) => Math.floor((x + sign * y + (rounding === "nearest" ? 1 : 0)) / 2));
}

function absolute(lane: Lane): Execute {
  return lanewise(lane, (_x, y, cpu) => saturate(cpu, lane, Math.abs(y), Overflow.sum));
}

export const DSP_ARITHMETIC = defineDsp(TABLE, {
  "addq.ph": sum(HALF, 1, wrap),
  "addq_s.ph": sum(HALF, 1, saturate),
  "addq_s.w": sum(WORD, 1, saturate),
  "addu.qb": sum(UNSIGNED_BYTE, 1, wrap),
  "addu_s.qb": sum(UNSIGNED_BYTE, 1, saturate),
  "addu.ph": sum(UNSIGNED_HALF, 1, wrap),
  "addu_s.ph": sum(UNSIGNED_HALF, 1, saturate),
  "subq.ph": sum(HALF, -1, wrap),
  "subq_s.ph": sum(HALF, -1, saturate),
  "subq_s.w": sum(WORD, -1, saturate),
  "subu.qb": sum(UNSIGNED_BYTE, -1, wrap),
  "subu_s.qb": sum(UNSIGNED_BYTE, -1, saturate),
  "subu.ph": sum(UNSIGNED_HALF, -1, wrap),
  "subu_s.ph": sum(UNSIGNED_HALF, -1, saturate),
  "adduh.qb": halfSum(UNSIGNED_BYTE, 1, "down"),
  "adduh_r.qb": halfSum(UNSIGNED_BYTE, 1, "nearest"),
  "addqh.ph": halfSum(HALF, 1, "down"),
  "addqh_r.ph": halfSum(HALF, 1, "nearest"),
  "addqh.w": halfSum(WORD, 1, "down"),
  "addqh_r.w": halfSum(WORD, 1, "nearest"),
  "subuh.qb": halfSum(UNSIGNED_BYTE, -1, "down"),
  "subuh_r.qb": halfSum(UNSIGNED_BYTE, -1, "nearest"),
  "subqh.ph": halfSum(HALF, -1, "down"),
  "subqh_r.ph": halfSum(HALF, -1, "nearest"),
  "subqh.w": halfSum(WORD, -1, "down"),
  "subqh_r.w": halfSum(WORD, -1, "nearest"),
  "absq_s.qb": absolute(BYTE),
  "absq_s.ph": absolute(HALF),
  "absq_s.w": absolute(WORD),
  addsc: lanewise(WORD, (x, y, { dspControl }) => {
    dspControl.turn(DspControl.C, (x + y) >>> 0 < x >>> 0);
    return x + y;
  }),
  addwc: lanewise(WORD, (x, y, cpu) => wrap(cpu, WORD, x + y + cpu.dspControl.field(DspControl.C), Overflow.sum)),
  // Steps an index down through a circular buffer: `rt` holds the step, and above it the last index.
  modsub: lanewise(WORD, (index, buffer) => (index === 0 ? (buffer >> 8) & 0xffff : index - (buffer & 0xff))),
  "raddu.w.qb": lanewise(WORD, (bytes) => {
    let total = 0;
    for (let index = 0; index < 4; index++) total += laneOf(bytes, UNSIGNED_BYTE, index);
    return total;
  }),
});
