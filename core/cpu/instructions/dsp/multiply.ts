// DSP ASE: products and dot products.

import { CpuWord } from "../../../memory/layout.js";
import type { Cpu, Execute } from "../../cpu.js";
import { accumulate, highProduct } from "../multiply-and-divide.js";
import {
  defineDsp,
  HALF,
  type Lane,
  laneOf,
  lanewise,
  Overflow,
  saturate,
  shiftRightRounded,
  UNSIGNED_BYTE,
  UNSIGNED_HALF,
  WORD,
  wrap,
} from "./lanes.js";

const TABLE = `
mul.ph         rd,rs,rt | 011111 sssss ttttt ddddd 01100 011000 | 000000 ttttt sssss ddddd 00000 101101
mul_s.ph       rd,rs,rt | 011111 sssss ttttt ddddd 01110 011000 | 000000 ttttt sssss ddddd 10000 101101
mulq_s.ph      rd,rs,rt | 011111 sssss ttttt ddddd 11110 010000 | 000000 ttttt sssss ddddd 00101 010101
mulq_rs.ph     rd,rs,rt | 011111 sssss ttttt ddddd 11111 010000 | 000000 ttttt sssss ddddd 00100 010101
mulq_s.w       rd,rs,rt | 011111 sssss ttttt ddddd 10110 011000 | 000000 ttttt sssss ddddd 00111 010101
mulq_rs.w      rd,rs,rt | 011111 sssss ttttt ddddd 10111 011000 | 000000 ttttt sssss ddddd 00110 010101
muleq_s.w.phl  rd,rs,rt | 011111 sssss ttttt ddddd 11100 010000 | 000000 ttttt sssss ddddd 00000 100101
muleq_s.w.phr  rd,rs,rt | 011111 sssss ttttt ddddd 11101 010000 | 000000 ttttt sssss ddddd 00001 100101
muleu_s.ph.qbl rd,rs,rt | 011111 sssss ttttt ddddd 00110 010000 | 000000 ttttt sssss ddddd 00010 010101
muleu_s.ph.qbr rd,rs,rt | 011111 sssss ttttt ddddd 00111 010000 | 000000 ttttt sssss ddddd 00011 010101
dpau.h.qbl     ac,rs,rt | 011111 sssss ttttt 000aa 00011 110000 | 000000 ttttt sssss aa100 00010 111100
dpau.h.qbr     ac,rs,rt | 011111 sssss ttttt 000aa 00111 110000 | 000000 ttttt sssss aa110 00010 111100
dpsu.h.qbl     ac,rs,rt | 011111 sssss ttttt 000aa 01011 110000 | 000000 ttttt sssss aa100 10010 111100
dpsu.h.qbr     ac,rs,rt | 011111 sssss ttttt 000aa 01111 110000 | 000000 ttttt sssss aa110 10010 111100
dpa.w.ph       ac,rs,rt | 011111 sssss ttttt 000aa 00000 110000 | 000000 ttttt sssss aa000 00010 111100
dps.w.ph       ac,rs,rt | 011111 sssss ttttt 000aa 00001 110000 | 000000 ttttt sssss aa000 10010 111100
dpax.w.ph      ac,rs,rt | 011111 sssss ttttt 000aa 01000 110000 | 000000 ttttt sssss aa010 00010 111100
dpsx.w.ph      ac,rs,rt | 011111 sssss ttttt 000aa 01001 110000 | 000000 ttttt sssss aa010 10010 111100
mulsa.w.ph     ac,rs,rt | 011111 sssss ttttt 000aa 00010 110000 | 000000 ttttt sssss aa101 10010 111100
dpaq_s.w.ph    ac,rs,rt | 011111 sssss ttttt 000aa 00100 110000 | 000000 ttttt sssss aa000 01010 111100
dpsq_s.w.ph    ac,rs,rt | 011111 sssss ttttt 000aa 00101 110000 | 000000 ttttt sssss aa000 11010 111100
dpaqx_s.w.ph   ac,rs,rt | 011111 sssss ttttt 000aa 11000 110000 | 000000 ttttt sssss aa100 01010 111100
dpsqx_s.w.ph   ac,rs,rt | 011111 sssss ttttt 000aa 11001 110000 | 000000 ttttt sssss aa100 11010 111100
dpaqx_sa.w.ph  ac,rs,rt | 011111 sssss ttttt 000aa 11010 110000 | 000000 ttttt sssss aa110 01010 111100
dpsqx_sa.w.ph  ac,rs,rt | 011111 sssss ttttt 000aa 11011 110000 | 000000 ttttt sssss aa110 11010 111100
mulsaq_s.w.ph  ac,rs,rt | 011111 sssss ttttt 000aa 00110 110000 | 000000 ttttt sssss aa111 10010 111100
maq_s.w.phl    ac,rs,rt | 011111 sssss ttttt 000aa 10100 110000 | 000000 ttttt sssss aa011 01001 111100
maq_s.w.phr    ac,rs,rt | 011111 sssss ttttt 000aa 10110 110000 | 000000 ttttt sssss aa001 01001 111100
maq_sa.w.phl   ac,rs,rt | 011111 sssss ttttt 000aa 10000 110000 | 000000 ttttt sssss aa111 01001 111100
maq_sa.w.phr   ac,rs,rt | 011111 sssss ttttt 000aa 10010 110000 | 000000 ttttt sssss aa101 01001 111100
dpaq_sa.l.w    ac,rs,rt | 011111 sssss ttttt 000aa 01100 110000 | 000000 ttttt sssss aa010 01010 111100
dpsq_sa.l.w    ac,rs,rt | 011111 sssss ttttt 000aa 01101 110000 | 000000 ttttt sssss aa010 11010 111100
`;

const { lo: LO, hi: HI } = CpuWord;
const TWO_TO_32 = 2 ** 32;

/** One product of a dot product: its sign, and the lanes of `rs` and of `rt` that it multiplies. */
type Term = readonly [sign: 1 | -1, ofRs: number, ofRt: number];
type Product = (x: number, y: number, cpu: Cpu, flag: number) => number;
type AfterSum = (cpu: Cpu, accumulator: number) => void;

const LEFT: readonly Term[] = [[1, 1, 1]];
const RIGHT: readonly Term[] = [[1, 0, 0]];
const STRAIGHT = [...LEFT, ...RIGHT];
const DIFFERENCE = [...LEFT, ...negated(RIGHT)];
const CROSSED = [0, 1].map((lane): Term => [1, lane, 1 - lane]);
const LEFT_BYTES = [2, 3].map((lane): Term => [1, lane, lane]);

function negated(terms: readonly Term[]): Term[] {
  return terms.map(([sign, ofRs, ofRt]) => [sign === 1 ? -1 : 1, ofRs, ofRt]);
}

const integer: Product = (x, y) => x * y;
/** Q15 times Q15 as Q31. Only -1 times -1 does not fit. */
const fraction: Product = (x, y, cpu, flag) => saturate(cpu, WORD, 2 * x * y, flag);

/** The high word of Q31 times Q31 as Q63, before saturation. */
function highFraction(x: number, y: number): number {
  return 2 * highProduct(x, y) + (Math.imul(x, y) >>> 31);
}

function setAccumulator(registers: Int32Array, accumulator: number, high: number, low: number): void {
  registers[HI + 2 * accumulator] = high;
  registers[LO + 2 * accumulator] = low;
}

function saturateTo32Bits(cpu: Cpu, accumulator: number, high: number): void {
  const value = high * TWO_TO_32 + (cpu.registers[LO + 2 * accumulator] >>> 0);
  const saturated = saturate(cpu, WORD, value, Overflow.accumulator0 << accumulator);
  setAccumulator(cpu.registers, accumulator, saturated >> 31, saturated);
}

const saturateAll: AfterSum = (cpu, accumulator) =>
  saturateTo32Bits(cpu, accumulator, cpu.registers[HI + 2 * accumulator]);
/** `maq_sa` expects a Q31 in the accumulator, and looks at no more than 33 bits of the sum. */
const saturateLow: AfterSum = (cpu, accumulator) =>
  saturateTo32Bits(cpu, accumulator, -(cpu.registers[HI + 2 * accumulator] & 1));

function dotProduct(lane: Lane, terms: readonly Term[], product: Product, afterSum?: AfterSum): Execute {
  return (cpu, { rs, rt, extra }) => {
    const r = cpu.registers;
    let sum = 0;
    for (const [sign, ofRs, ofRt] of terms) {
      sum += sign * product(laneOf(r[rs], lane, ofRs), laneOf(r[rt], lane, ofRt), cpu, Overflow.accumulator0 << extra);
    }
    accumulate(r, extra, 1, Math.floor(sum / TWO_TO_32), sum);
    afterSum?.(cpu, extra);
  };
}

/** Both the Q63 product and the sum saturate. */
function accumulateQ63(sign: 1 | -1): Execute {
  return (cpu, { rs, rt, extra }) => {
    const r = cpu.registers;
    const flag = Overflow.accumulator0 << extra;
    const unsaturated = highFraction(r[rs], r[rt]);
    const productHigh = saturate(cpu, WORD, unsaturated, flag);
    const productLow = productHigh === unsaturated ? Math.imul(r[rs], r[rt]) << 1 : -1;
    const low = (r[LO + 2 * extra] >>> 0) + sign * (productLow >>> 0);
    const high = r[HI + 2 * extra] + sign * productHigh + Math.floor(low / TWO_TO_32);
    const saturated = saturate(cpu, WORD, high, flag);
    setAccumulator(r, extra, saturated, saturated === high ? low : ~(saturated >> 31));
  };
}

function saturatedProduct(lane: Lane, product: (x: number, y: number) => number): Execute {
  return lanewise(lane, (x, y, cpu) => saturate(cpu, lane, product(x, y), Overflow.product));
}

/** Two bytes of `rs` times the halfwords of `rt`. */
function bytesTimesHalves(firstByte: number): Execute {
  return (cpu, { rd, rs, rt }) => {
    const r = cpu.registers;
    let result = 0;
    for (let index = 0; index < 2; index++) {
      const product = laneOf(r[rs], UNSIGNED_BYTE, firstByte + index) * laneOf(r[rt], UNSIGNED_HALF, index);
      result |= saturate(cpu, UNSIGNED_HALF, product, Overflow.product) << (16 * index);
    }
    r[rd] = result;
  };
}

export const DSP_MULTIPLY = defineDsp(TABLE, {
  "mul.ph": lanewise(HALF, (x, y, cpu) => wrap(cpu, HALF, x * y, Overflow.product)),
  "mul_s.ph": saturatedProduct(HALF, (x, y) => x * y),
  "mulq_s.ph": saturatedProduct(HALF, (x, y) => (x * y) >> 15),
  "mulq_rs.ph": saturatedProduct(HALF, (x, y) => shiftRightRounded(x * y, 15)),
  "mulq_s.w": saturatedProduct(WORD, highFraction),
  "mulq_rs.w": saturatedProduct(WORD, (x, y) => highFraction(x, y) + ((Math.imul(x, y) >>> 30) & 1)),
  "muleq_s.w.phl": saturatedProduct(WORD, (x, y) => 2 * laneOf(x, HALF, 1) * laneOf(y, HALF, 1)),
  "muleq_s.w.phr": saturatedProduct(WORD, (x, y) => 2 * laneOf(x, HALF, 0) * laneOf(y, HALF, 0)),
  "muleu_s.ph.qbl": bytesTimesHalves(2),
  "muleu_s.ph.qbr": bytesTimesHalves(0),
  "dpau.h.qbl": dotProduct(UNSIGNED_BYTE, LEFT_BYTES, integer),
  "dpau.h.qbr": dotProduct(UNSIGNED_BYTE, STRAIGHT, integer),
  "dpsu.h.qbl": dotProduct(UNSIGNED_BYTE, negated(LEFT_BYTES), integer),
  "dpsu.h.qbr": dotProduct(UNSIGNED_BYTE, negated(STRAIGHT), integer),
  "dpa.w.ph": dotProduct(HALF, STRAIGHT, integer),
  "dps.w.ph": dotProduct(HALF, negated(STRAIGHT), integer),
  "dpax.w.ph": dotProduct(HALF, CROSSED, integer),
  "dpsx.w.ph": dotProduct(HALF, negated(CROSSED), integer),
  "mulsa.w.ph": dotProduct(HALF, DIFFERENCE, integer),
  "dpaq_s.w.ph": dotProduct(HALF, STRAIGHT, fraction),
  "dpsq_s.w.ph": dotProduct(HALF, negated(STRAIGHT), fraction),
  "dpaqx_s.w.ph": dotProduct(HALF, CROSSED, fraction),
  "dpsqx_s.w.ph": dotProduct(HALF, negated(CROSSED), fraction),
  "dpaqx_sa.w.ph": dotProduct(HALF, CROSSED, fraction, saturateAll),
  "dpsqx_sa.w.ph": dotProduct(HALF, negated(CROSSED), fraction, saturateAll),
  "mulsaq_s.w.ph": dotProduct(HALF, DIFFERENCE, fraction),
  "maq_s.w.phl": dotProduct(HALF, LEFT, fraction),
  "maq_s.w.phr": dotProduct(HALF, RIGHT, fraction),
  "maq_sa.w.phl": dotProduct(HALF, LEFT, fraction, saturateLow),
  "maq_sa.w.phr": dotProduct(HALF, RIGHT, fraction, saturateLow),
  "dpaq_sa.l.w": accumulateQ63(1),
  "dpsq_sa.l.w": accumulateQ63(-1),
});
