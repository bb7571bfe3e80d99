import type { Family } from "../../devices/parts.js";
import { ARITHMETIC } from "../instructions/arithmetic.js";
import { BRANCHES } from "../instructions/branches.js";
import { DSP_ACCUMULATORS } from "../instructions/dsp/accumulators.js";
import { DSP_ARITHMETIC } from "../instructions/dsp/arithmetic.js";
import { DSP_CONDITIONS } from "../instructions/dsp/conditions.js";
import { DSP_MULTIPLY } from "../instructions/dsp/multiply.js";
import { DSP_PACKING } from "../instructions/dsp/packing.js";
import { DSP_SHIFTS } from "../instructions/dsp/shifts.js";
import { FPU_ARITHMETIC } from "../instructions/fpu-arithmetic.js";
import { FPU_TRANSFERS } from "../instructions/fpu-transfers.js";
import { LOADS_AND_STORES } from "../instructions/loads-and-stores.js";
import { MULTIPLY_AND_DIVIDE } from "../instructions/multiply-and-divide.js";
import { SYSTEM } from "../instructions/system.js";
import { TRAPS, UNUSABLE } from "../instructions/traps.js";
import type { Encoding, Isa } from "./encoding.js";

/** Every instruction of both families, by group. */
export const INSTRUCTION_TABLE = {
  base: [...ARITHMETIC, ...MULTIPLY_AND_DIVIDE, ...LOADS_AND_STORES, ...BRANCHES, ...TRAPS],
  system: SYSTEM,
  dsp: [...DSP_ACCUMULATORS, ...DSP_ARITHMETIC, ...DSP_CONDITIONS, ...DSP_MULTIPLY, ...DSP_PACKING, ...DSP_SHIFTS],
  fpu: [...FPU_TRANSFERS, ...FPU_ARITHMETIC],
  unusable: UNUSABLE,
} satisfies Record<string, readonly Encoding[]>;

const MAJOR_OPCODE_BITS = 6;

type Index = Record<Isa, readonly Encoding[][]>;

const { fpu, ...common } = INSTRUCTION_TABLE;
const INDEX: Record<Family, Index> = {
  EC: indexByMajorOpcode(Object.values(common).flat()),
  // Of equal patterns the first wins, so the FPU goes before the rows that stand in for it.
  EF: indexByMajorOpcode([...fpu, ...Object.values(common).flat()]),
};

/** `bits` holds an instruction of `size` bytes as the manual draws it. */
export function findEncoding(bits: number, size: 2 | 4, isa: Isa, family: Family): Encoding | undefined {
  const candidates = INDEX[family][isa][bits >>> (8 * size - MAJOR_OPCODE_BITS)];
  return candidates.find(({ mask, match }) => (bits & mask) === match);
}

function indexByMajorOpcode(encodings: readonly Encoding[]): Index {
  const buckets = (): Encoding[][] => Array.from({ length: 1 << MAJOR_OPCODE_BITS }, () => []);
  const index = { mips32: buckets(), micromips: buckets() };
  for (const encoding of encodings.toSorted((a, b) => b.fixedBits - a.fixedBits)) {
    index[encoding.isa][Number.parseInt(encoding.pattern.slice(0, MAJOR_OPCODE_BITS), 2)].push(encoding);
  }
  return index;
}
