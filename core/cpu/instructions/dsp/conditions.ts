// DSP ASE: comparisons, picks and DSPControl itself.

import { bit, lowestBit, lowMask } from "../../../bits.js";
import type { Execute } from "../../cpu.js";
import { DspControl, defineDsp, HALF, type Lane, laneCount, laneOf, lanewise, UNSIGNED_BYTE } from "./lanes.js";

const TABLE = `
cmpu.eq.qb   rs,rt    | 011111 sssss ttttt 00000 00000 010001 | 000000 ttttt sssss 00000 01001 000101
cmpu.lt.qb   rs,rt    | 011111 sssss ttttt 00000 00001 010001 | 000000 ttttt sssss 00000 01010 000101
cmpu.le.qb   rs,rt    | 011111 sssss ttttt 00000 00010 010001 | 000000 ttttt sssss 00000 01011 000101
cmp.eq.ph    rs,rt    | 011111 sssss ttttt 00000 01000 010001 | 000000 ttttt sssss 00000 00000 000101
cmp.lt.ph    rs,rt    | 011111 sssss ttttt 00000 01001 010001 | 000000 ttttt sssss 00000 00001 000101
cmp.le.ph    rs,rt    | 011111 sssss ttttt 00000 01010 010001 | 000000 ttttt sssss 00000 00010 000101
cmpgu.eq.qb  rd,rs,rt | 011111 sssss ttttt ddddd 00100 010001 | 000000 ttttt sssss ddddd 00011 000101
cmpgu.lt.qb  rd,rs,rt | 011111 sssss ttttt ddddd 00101 010001 | 000000 ttttt sssss ddddd 00100 000101
cmpgu.le.qb  rd,rs,rt | 011111 sssss ttttt ddddd 00110 010001 | 000000 ttttt sssss ddddd 00101 000101
cmpgdu.eq.qb rd,rs,rt | 011111 sssss ttttt ddddd 11000 010001 | 000000 ttttt sssss ddddd 00110 000101
cmpgdu.lt.qb rd,rs,rt | 011111 sssss ttttt ddddd 11001 010001 | 000000 ttttt sssss ddddd 00111 000101
cmpgdu.le.qb rd,rs,rt | 011111 sssss ttttt ddddd 11010 010001 | 000000 ttttt sssss ddddd 01000 000101
pick.qb      rd,rs,rt | 011111 sssss ttttt ddddd 00011 010001 | 000000 ttttt sssss ddddd 00111 101101
pick.ph      rd,rs,rt | 011111 sssss ttttt ddddd 01011 010001 | 000000 ttttt sssss ddddd 01000 101101
rddsp        rd,mask  | 011111 ----i iiiii ddddd 10010 111000 | 000000 ddddd -iiii ii000 11001 111100
wrdsp        rs,mask  | 011111 sssss ----i iiiii 10011 111000 | 000000 sssss -iiii ii010 11001 111100
bposge32     label    | 000001 00000 11100 oooooooooooooooo   | 010000 11011 00000 oooooooooooooooo   | branch
`;

type Comparison = (x: number, y: number) => boolean;

const equal: Comparison = (x, y) => x === y;
const less: Comparison = (x, y) => x < y;
const lessOrEqual: Comparison = (x, y) => x <= y;

const FIRST_CONDITION = lowestBit(DspControl.CCOND);
/** The fields that each bit of the mask of `rddsp` and `wrdsp` selects. */
const FIELDS = [DspControl.POS, DspControl.SCOUNT, DspControl.C, DspControl.OUFLAG, DspControl.CCOND, DspControl.EFI];

/** One bit for each lane goes to `rd`, which is zero for the forms without one, and perhaps to DSPControl. */
function compare(lane: Lane, comparison: Comparison, conditionCodes: "set" | "keep"): Execute {
  const codes = conditionCodes === "set" ? lowMask(laneCount(lane)) << FIRST_CONDITION : 0;
  return ({ registers: r, dspControl }, { rd, rs, rt }) => {
    let results = 0;
    for (let index = 0; index < laneCount(lane); index++) {
      if (comparison(laneOf(r[rs], lane, index), laneOf(r[rt], lane, index))) results |= bit(index);
    }
    dspControl.value = (dspControl.value & ~codes) | ((results << FIRST_CONDITION) & codes);
    r[rd] = results;
  };
}

function pick(lane: Lane): Execute {
  return lanewise(lane, (x, y, { dspControl }, index) => (dspControl.has(bit(FIRST_CONDITION + index)) ? x : y));
}

export function selectedFields(mask: number): number {
  let selected = 0;
  for (let index = 0; index < FIELDS.length; index++) if (mask & bit(index)) selected |= FIELDS[index];
  return selected;
}

export const DSP_CONDITIONS = defineDsp(TABLE, {
  "cmpu.eq.qb": compare(UNSIGNED_BYTE, equal, "set"),
  "cmpu.lt.qb": compare(UNSIGNED_BYTE, less, "set"),
  "cmpu.le.qb": compare(UNSIGNED_BYTE, lessOrEqual, "set"),
  "cmp.eq.ph": compare(HALF, equal, "set"),
  "cmp.lt.ph": compare(HALF, less, "set"),
  "cmp.le.ph": compare(HALF, lessOrEqual, "set"),
  "cmpgu.eq.qb": compare(UNSIGNED_BYTE, equal, "keep"),
  "cmpgu.lt.qb": compare(UNSIGNED_BYTE, less, "keep"),
  "cmpgu.le.qb": compare(UNSIGNED_BYTE, lessOrEqual, "keep"),
  "cmpgdu.eq.qb": compare(UNSIGNED_BYTE, equal, "set"),
  "cmpgdu.lt.qb": compare(UNSIGNED_BYTE, less, "set"),
  "cmpgdu.le.qb": compare(UNSIGNED_BYTE, lessOrEqual, "set"),
  "pick.qb": pick(UNSIGNED_BYTE),
  "pick.ph": pick(HALF),
  rddsp: ({ registers, dspControl }, { rd, immediate }) =>
    (registers[rd] = dspControl.value & selectedFields(immediate)),
  wrdsp: ({ registers, dspControl }, { rs, immediate }) => {
    const selected = selectedFields(immediate);
    dspControl.value = (dspControl.value & ~selected) | (registers[rs] & selected);
  },
  bposge32: ({ dspControl }) => dspControl.field(DspControl.POS) >= 32,
});
