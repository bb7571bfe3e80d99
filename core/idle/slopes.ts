// How instructions carry the slopes of their operands to their results, and for how many turns that holds.

import type { Instruction } from "../cpu/instruction.js";
import { CpuWord } from "../memory/layout.js";
import type { Turn } from "./turn.js";

interface Operand {
  readonly value: number;
  readonly slope: number;
}

/** Gives the slope of `rd`. The operands are `rs`, and `rt` or the immediate. */
type Rule = (turn: Turn, left: Operand, right: Operand, instruction: Instruction) => number;

const SIGN = 0x80000000;
const UNSIGNED_MAX = 0xffffffff;

const steady: Rule = (turn, left, right) => {
  if (left.slope !== 0 || right.slope !== 0) turn.giveUp();
  return 0;
};

const add: Rule = (_turn, left, right) => (left.slope + right.slope) | 0;

const equality: Rule = (turn, left, right) => {
  const difference = (left.value - right.value) >>> 0;
  turn.keepWithin(difference, (left.slope - right.slope) | 0, Math.min(difference, 1), difference && UNSIGNED_MAX);
  return 0;
};

/** Flipping the sign bit turns a signed comparison into an unsigned one. `margin` makes it "less or equal". */
function lessThan(flip: number, margin = 0): Rule {
  return (turn, left, right) => {
    if (left.slope === 0 && right.slope === 0) return 0;
    const first = (left.value ^ flip) >>> 0;
    const second = (right.value ^ flip) >>> 0;
    turn.keepAbove(first, left.slope, 32);
    turn.keepAbove(second, right.slope, 32);
    const difference = first - second - margin;
    if (difference < 0) turn.keepWithin(difference, left.slope - right.slope, Number.NEGATIVE_INFINITY, -1);
    else turn.keepWithin(difference, left.slope - right.slope, 0, Number.POSITIVE_INFINITY);
    return 0;
  };
}

/** For operations of which one operand must be steady. */
function withConstant(rule: (turn: Turn, moving: Operand, constant: number) => number): Rule {
  return (turn, left, right, instruction) => {
    if (right.slope === 0) return left.slope === 0 ? 0 : rule(turn, left, right.value);
    return left.slope === 0 ? rule(turn, right, left.value) : steady(turn, left, right, instruction);
  };
}

/** A mask of low bits keeps the slope; any other keeps its result while the bits below it count. */
const and = withConstant((turn, { value, slope }, mask) => {
  const isLow = (mask & (mask + 1)) === 0;
  if (mask !== 0) turn.keepAbove(value, slope, isLow ? 32 - Math.clz32(mask) : 31 - Math.clz32(mask & -mask));
  return isLow && mask !== 0 ? slope : 0;
});

/** `or` and `xor` with zero are moves. */
function unlessZero(sign: 1 | -1): Rule {
  return withConstant((turn, { slope }, constant) => {
    if (constant !== 0) turn.giveUp();
    return (sign * slope) | 0;
  });
}

const shiftRight: Rule = (turn, _left, { value, slope }, { immediate }) => {
  if (immediate === 0) return slope;
  turn.keepAbove(value, slope, immediate);
  return 0;
};

function signExtension(width: number): Rule {
  return (turn, _left, { value, slope }) => {
    turn.keepAbove(value, slope, width - 1);
    return slope;
  };
}

/** HI stays while LO does not carry. Compilers divide by a constant this way. */
const multiplyUnsigned: Rule = (turn, left, right, instruction) => {
  const [moving, factor] = left.slope !== 0 ? [left, right] : [right, left];
  if (factor.slope !== 0) turn.giveUp();
  turn.keepAbove(moving.value, moving.slope, 32);
  turn.keepAbove(Math.imul(left.value, right.value), moving.slope * (factor.value >>> 0), 32);
  return setAccumulator(turn, instruction, Math.imul(moving.slope, factor.value), 0);
};

/** The quotient stays while the remainder grows. Dividing by zero leaves both as they were. */
const divideUnsigned: Rule = (turn, left, right, instruction) => {
  const divisor = right.value >>> 0;
  if (right.slope !== 0 || divisor === 0) turn.giveUp();
  turn.keepAbove(left.value, left.slope, 32);
  if (divisor !== 0) turn.keepWithin((left.value >>> 0) % divisor, left.slope, 0, divisor - 1);
  return setAccumulator(turn, instruction, 0, left.slope);
};

function setAccumulator(turn: Turn, { extra }: Instruction, loSlope: number, hiSlope: number): number {
  turn.write(CpuWord.lo + 2 * extra, loSlope);
  turn.write(CpuWord.hi + 2 * extra, hiSlope);
  return 0;
}

const WITH_REGISTERS: Readonly<Record<string, Rule>> = {
  nop: steady,
  addu: add,
  subu: (_turn, left, right) => (left.slope - right.slope) | 0,
  and,
  or: unlessZero(1),
  xor: unlessZero(1),
  nor: unlessZero(-1),
  slt: lessThan(SIGN),
  sltu: lessThan(0),
  mul: withConstant((_turn, { slope }, factor) => Math.imul(slope, factor)),
  sll: (_turn, _left, right, { immediate }) => right.slope << immediate,
  srl: shiftRight,
  sra: shiftRight,
  seb: signExtension(8),
  seh: signExtension(16),
  movn: (turn, left, right, instruction) => move(turn, left, right, instruction, right.value !== 0),
  movz: (turn, left, right, instruction) => move(turn, left, right, instruction, right.value === 0),
  ext: (turn, { value, slope }, _right, { immediate, extra }) => {
    turn.keepAbove(value, slope, immediate === 0 ? extra : immediate);
    return immediate === 0 ? slope : 0;
  },
  ins: (turn, left, right, instruction) => {
    turn.readSteady(instruction.rd);
    return steady(turn, left, right, instruction);
  },
  multu: multiplyUnsigned,
  mult: (turn, left, right, instruction) =>
    setAccumulator(turn, instruction, steady(turn, left, right, instruction), 0),
  divu: divideUnsigned,
  mflo: (turn, _left, _right, { extra }) => turn.read(CpuWord.lo + 2 * extra),
  mfhi: (turn, _left, _right, { extra }) => turn.read(CpuWord.hi + 2 * extra),
  beq: equality,
  bne: equality,
  teq: equality,
  tne: equality,
  bltz: lessThan(SIGN),
  bgez: lessThan(SIGN),
  blez: lessThan(SIGN, 1),
  bgtz: lessThan(SIGN, 1),
  ...Object.fromEntries(["rotr", "sllv", "srlv", "srav", "rotrv", "clz", "clo", "wsbh"].map((name) => [name, steady])),
};

function move(turn: Turn, left: Operand, right: Operand, instruction: Instruction, moves: boolean): number {
  equality(turn, right, { value: 0, slope: 0 }, instruction);
  return moves ? left.slope : turn.read(instruction.rd);
}

/** An `addi` whose result keeps its sign does not overflow. */
const addWithoutOverflow: Rule = (turn, left, right) => {
  turn.keepAbove(left.value, left.slope, 31);
  turn.keepAbove(left.value + right.value, left.slope, 31);
  return left.slope;
};

const WITH_IMMEDIATE: Readonly<Record<string, Rule>> = {
  addiu: add,
  addi: addWithoutOverflow,
  andi: and,
  ori: unlessZero(1),
  xori: unlessZero(1),
  slti: lessThan(SIGN),
  sltiu: lessThan(0),
  lui: steady,
};

const RULES = new Map<string, { readonly rule: Rule; readonly hasImmediate: boolean }>([
  ...Object.entries(WITH_REGISTERS).map(([name, rule]) => [name, { rule, hasImmediate: false }] as const),
  ...Object.entries(WITH_IMMEDIATE).map(([name, rule]) => [name, { rule, hasImmediate: true }] as const),
]);

/** Follows an instruction that is about to be executed. False if it does more than compute on general registers. */
export function followComputation(turn: Turn, instruction: Instruction, registers: Int32Array): boolean {
  const known = RULES.get(instruction.name);
  if (!known) return false;
  const { rd, rs, rt, immediate } = instruction;
  const left = { value: registers[rs], slope: turn.read(rs) };
  const right = known.hasImmediate ? { value: immediate, slope: 0 } : { value: registers[rt], slope: turn.read(rt) };
  turn.write(rd, known.rule(turn, left, right, instruction));
  return true;
}
