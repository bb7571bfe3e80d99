// What the instructions of the DSP ASE share: DSPControl, and registers taken as vectors of lanes.

import { bit, bits, lowMask } from "../../../bits.js";
import type { Cpu, Execute } from "../../cpu.js";
import { defineInstructions, type Encoding, guarded, type Operations } from "../../table/encoding.js";

export const DspControl = {
  POS: bits(5, 0),
  SCOUNT: bits(12, 7),
  C: bit(13),
  EFI: bit(14),
  OUFLAG: bits(23, 16),
  CCOND: bits(27, 24),
} as const;

/** The bits of OUFLAG. Each accumulator has one of its own, from `accumulator0` upwards. */
export const Overflow = { accumulator0: bit(16), sum: bit(20), product: bit(21), shift: bit(22), extract: bit(23) };

export interface Lane {
  readonly width: 8 | 16 | 32;
  readonly min: number;
  readonly max: number;
}

export const UNSIGNED_BYTE: Lane = { width: 8, min: 0, max: 0xff };
export const BYTE: Lane = { width: 8, min: -0x80, max: 0x7f };
export const UNSIGNED_HALF: Lane = { width: 16, min: 0, max: 0xffff };
export const HALF: Lane = { width: 16, min: -0x8000, max: 0x7fff };
export const WORD: Lane = { width: 32, min: -0x80000000, max: 0x7fffffff };

/** What becomes of a result that does not fit its lane. Either way, the overflow is flagged. */
export type OverflowRule = (cpu: Cpu, lane: Lane, result: number, flag: number) => number;

export const wrap: OverflowRule = (cpu, { min, max }, result, flag) => {
  if (result < min || result > max) cpu.dspControl.turn(flag, true);
  return result;
};

export const saturate: OverflowRule = (cpu, lane, result, flag) =>
  Math.min(Math.max(wrap(cpu, lane, result, flag), lane.min), lane.max);

/** Lane 0 is the rightmost. */
export function laneOf(word: number, { width, min }: Lane, index: number): number {
  const atTop = word << (32 - width * (index + 1));
  return min < 0 ? atTop >> (32 - width) : atTop >>> (32 - width);
}

export function inLane(value: number, { width }: Lane, index: number): number {
  return (value & lowMask(width)) << (width * index);
}

export function laneCount({ width }: Lane): number {
  return 32 / width;
}

/** Each lane of `rd` from the same lanes of `rs` and `rt`. */
export function lanewise(lane: Lane, compute: (x: number, y: number, cpu: Cpu, index: number) => number): Execute {
  return (cpu, { rd, rs, rt }) => {
    const r = cpu.registers;
    let result = 0;
    for (let index = 0; index < laneCount(lane); index++) {
      result |= inLane(compute(laneOf(r[rs], lane, index), laneOf(r[rt], lane, index), cpu, index), lane, index);
    }
    r[rd] = result;
  };
}

/** Rounds halves upwards. */
export function shiftRightRounded(value: number, amount: number): number {
  return Math.floor(value / 2 ** amount + 0.5);
}

export function defineDsp(table: string, operations: Operations): Encoding[] {
  return defineInstructions(
    table,
    guarded(({ cp0 }) => cp0.requireDsp(), operations),
  );
}
