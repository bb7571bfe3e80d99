// The integer instructions that compiled code carries out itself.

import { lowMask } from "../bits.js";
import type { Instruction } from "../cpu/instruction.js";
import { selectedFields } from "../cpu/instructions/dsp/conditions.js";
import { CpuWord } from "../memory/layout.js";
import { dspDisabled, getCell, setBits } from "./cells.js";
import { Local, read, setOf, write } from "./locals.js";
import type { Target, Translation, Way } from "./translation.js";
import {
  type Binary,
  constant,
  getLocal,
  getWord,
  i32,
  i64,
  masked,
  not,
  select,
  setLocal,
  setWord,
  type Unary,
  type Wasm,
  ZERO,
} from "./wasm.js";

type Formula = (instruction: Instruction) => Wasm;

const registers =
  (operator: Binary): Formula =>
  ({ rs, rt }) =>
    operator(read(rs), read(rt));
const withImmediate =
  (operator: Binary): Formula =>
  ({ rs, immediate }) =>
    operator(read(rs), constant(immediate));
const withZero =
  (operator: Binary): Formula =>
  ({ rs }) =>
    operator(read(rs), ZERO);
const shift =
  (operator: Binary): Formula =>
  ({ rt, immediate }) =>
    operator(read(rt), constant(immediate));
const variableShift =
  (operator: Binary): Formula =>
  ({ rs, rt }) =>
    operator(read(rt), read(rs));

/** The value that goes to `rd`. */
const RESULTS: Readonly<Record<string, Formula>> = {
  nop: () => ZERO,
  addu: registers(i32.add),
  subu: registers(i32.sub),
  and: registers(i32.and),
  or: registers(i32.or),
  xor: registers(i32.xor),
  nor: registers((left, right) => not(i32.or(left, right))),
  slt: registers(i32.ltS),
  sltu: registers(i32.ltU),
  mul: registers(i32.mul),
  addiu: withImmediate(i32.add),
  slti: withImmediate(i32.ltS),
  sltiu: withImmediate(i32.ltU),
  andi: withImmediate(i32.and),
  ori: withImmediate(i32.or),
  xori: withImmediate(i32.xor),
  lui: ({ immediate }) => constant(immediate),
  sll: shift(i32.shl),
  srl: shift(i32.shrU),
  sra: shift(i32.shrS),
  rotr: shift(i32.rotr),
  sllv: variableShift(i32.shl),
  srlv: variableShift(i32.shrU),
  srav: variableShift(i32.shrS),
  rotrv: variableShift(i32.rotr),
  clz: ({ rs }) => i32.clz(read(rs)),
  clo: ({ rs }) => i32.clz(not(read(rs))),
  seb: ({ rt }) => i32.extend8(read(rt)),
  seh: ({ rt }) => i32.extend16(read(rt)),
  wsbh: ({ rt }) =>
    i32.or(i32.shl(masked(read(rt), 0x00ff00ff), constant(8)), i32.shrU(masked(read(rt), 0xff00ff00), constant(8))),
  ext: ({ rs, immediate, extra }) => masked(i32.shrU(read(rs), constant(immediate)), lowMask(extra)),
};

/** The same, for instructions that keep part or all of `rd`. */
const MERGES: Readonly<Record<string, Formula>> = {
  movn: ({ rd, rs, rt }) => select(read(rt), read(rs), read(rd)),
  movz: ({ rd, rs, rt }) => select(read(rt), read(rd), read(rs)),
  ins: ({ rd, rs, immediate, extra }) => {
    const mask = lowMask(extra) << immediate;
    return i32.or(masked(read(rd), ~mask), masked(i32.shl(read(rs), constant(immediate)), mask));
  },
};

export const CONDITIONS: Readonly<Record<string, Formula>> = {
  beq: registers(i32.eq),
  bne: registers(i32.ne),
  blez: withZero(i32.leS),
  bgtz: withZero(i32.gtS),
  bltz: withZero(i32.ltS),
  bgez: withZero(i32.geS),
};

const lo = ({ extra }: Instruction): number => CpuWord.lo + 2 * extra;
const hi = ({ extra }: Instruction): number => CpuWord.hi + 2 * extra;

function multiply(widen: Unary, accumulate?: Binary): Formula {
  return (instruction) => {
    const offset = 4 * lo(instruction);
    const product = i64.mul(widen(read(instruction.rs)), widen(read(instruction.rt)));
    return i64.store(ZERO, offset, accumulate ? accumulate(i64.load(ZERO, offset), product) : product);
  };
}

/** What instructions do to the accumulator in `extra`, or with it. */
const ACCUMULATIONS: Readonly<Record<string, Formula>> = {
  mult: multiply(i64.fromSigned),
  multu: multiply(i64.fromUnsigned),
  madd: multiply(i64.fromSigned, i64.add),
  maddu: multiply(i64.fromUnsigned, i64.add),
  msub: multiply(i64.fromSigned, i64.sub),
  msubu: multiply(i64.fromUnsigned, i64.sub),
  mflo: (instruction) => write(instruction.rd, getWord(lo(instruction))),
  mfhi: (instruction) => write(instruction.rd, getWord(hi(instruction))),
  mtlo: (instruction) => setWord(lo(instruction), read(instruction.rs)),
  mthi: (instruction) => setWord(hi(instruction), read(instruction.rs)),
};

const DSP_CONTROL: Readonly<Record<string, (instruction: Instruction, target: Target) => Wasm>> = {
  rddsp: ({ rd, immediate }, { cpu }) => write(rd, masked(getCell(cpu.dspControl), selectedFields(immediate))),
  wrdsp: ({ rs, immediate }, { cpu }) => setBits(cpu.dspControl, selectedFields(immediate), read(rs)),
};

function divide(quotient: Binary, remainder: Binary): (instruction: Instruction) => Way {
  return ({ rs, rt }) => ({
    // WebAssembly traps on a divisor of 0, and may on -1.
    unless: i32.ltU(i32.add(read(rt), constant(1)), constant(2)),
    run: [setWord(CpuWord.lo, quotient(read(rs), read(rt))), setWord(CpuWord.hi, remainder(read(rs), read(rt)))],
  });
}

function trap(condition: Binary): (instruction: Instruction) => Way {
  return ({ rs, rt }) => ({ unless: condition(read(rs), read(rt)), run: [] });
}

/** An addition overflows when the result's sign differs from that of both operands. */
function checked(rd: number, result: Wasm, left: Wasm, right: Wasm): Way {
  const sum = getLocal(Local.scratch);
  return {
    prepare: setLocal(Local.scratch, result),
    unless: i32.ltS(i32.and(i32.xor(sum, left), i32.xor(sum, right)), ZERO),
    run: write(rd, sum),
  };
}

/** Instructions that leave their rare cases to the interpreter. */
const GUARDED: Readonly<Record<string, (instruction: Instruction) => Way>> = {
  div: divide(i32.divS, i32.remS),
  divu: divide(i32.divU, i32.remU),
  teq: trap(i32.eq),
  tne: trap(i32.ne),
  tge: trap(i32.geS),
  tgeu: trap(i32.geU),
  tlt: trap(i32.ltS),
  tltu: trap(i32.ltU),
  add: ({ rd, rs, rt }) => checked(rd, i32.add(read(rs), read(rt)), read(rs), read(rt)),
  sub: ({ rd, rs, rt }) => checked(rd, i32.sub(read(rs), read(rt)), read(rs), not(read(rt))),
  addi: ({ rd, rs, immediate }) => checked(rd, i32.add(read(rs), constant(immediate)), read(rs), constant(immediate)),
};

export function translateArithmetic(instruction: Instruction, target: Target): Translation | undefined {
  const { name, rd, rs, rt } = instruction;
  if (name === "movep") {
    const run = [write(rd, read(rs)), write(instruction.extra, read(rt))];
    return { reads: setOf(rs, rt), writes: setOf(rd, instruction.extra), ways: [{ run }] };
  }
  const way = wayOf(instruction, target);
  return way && { reads: name in MERGES ? setOf(rs, rt, rd) : setOf(rs, rt), writes: setOf(rd), ways: [way] };
}

function wayOf(instruction: Instruction, target: Target): Way | undefined {
  const { name, rd, extra } = instruction;
  const result = RESULTS[name] ?? MERGES[name];
  if (result) return { run: write(rd, result(instruction)) };
  if (name in ACCUMULATIONS)
    return { unless: extra === 0 ? undefined : dspDisabled(target), run: ACCUMULATIONS[name](instruction) };
  if (name in DSP_CONTROL) return { unless: dspDisabled(target), run: DSP_CONTROL[name](instruction, target) };
  return GUARDED[name]?.(instruction);
}
