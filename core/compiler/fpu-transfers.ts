// The FPU's moves and conditions.

import { bit } from "../bits.js";
import { Control, conditionBit, FCSR_WRITABLE, Fcsr } from "../cpu/fpu/fpu.js";
import type { Instruction } from "../cpu/instruction.js";
import { fpuUnusable, getCell, setBits } from "./cells.js";
import { read, setOf, write } from "./locals.js";
import type { Target, Translation, Way } from "./translation.js";
import { anyOf, constant, i32, i64, masked, select, type Unary, type Wasm, ZERO } from "./wasm.js";

type Transfer = (instruction: Instruction, target: Target) => Way | undefined;

const HIGH_WORD = 4;
const SIGN = bit(31);
/** Without these, writing FCSR cannot trap: the enables, and the cause that is always enabled. */
const MAY_TRAP = Fcsr.ENABLES | bit(17);

/** Where a register lies in the linear memory. With Status.FR set, its high word follows. */
export function placeOfFloat({ cpu }: Target, register: number): number {
  return cpu.fpu.words.byteOffset + 8 * register;
}

/** Not zero if the instruction's condition code is set. */
export function floatCondition({ extra }: Instruction, { cpu }: Target): Wasm {
  return masked(getCell(cpu.fpu.fcsr), conditionBit(extra));
}

function fromFpu(half: number): Transfer {
  return ({ rd, fs }, target) => ({ run: write(rd, i32.load(ZERO, placeOfFloat(target, fs) + half)) });
}

function toFpu(half: number): Transfer {
  return ({ rt, fd }, target) => ({ run: i32.store(ZERO, placeOfFloat(target, fd) + half, read(rt)) });
}

/** A move within the FPU, which may change the word that holds the sign. */
function move(isDouble: boolean, change?: Unary): Transfer {
  return ({ fd, fs }, target) => {
    const [to, from] = [placeOfFloat(target, fd), placeOfFloat(target, fs)];
    const { load, store } = isDouble ? i64 : i32;
    const top = to + (isDouble ? HIGH_WORD : 0);
    return {
      run: [store(ZERO, to, load(ZERO, from)), change ? i32.store(ZERO, top, change(i32.load(ZERO, top))) : []],
    };
  };
}

const absolute: Unary = (word) => masked(word, ~SIGN);
const negated: Unary = (word) => i32.xor(word, constant(SIGN));

const OF_WORDS: Readonly<Record<string, Transfer>> = {
  mfc1: fromFpu(0),
  mtc1: toFpu(0),
  "mov.s": move(false),
  "abs.s": move(false, absolute),
  "neg.s": move(false, negated),
  cfc1: ({ rd, immediate }, { cpu }) =>
    immediate === Control.FCSR ? { run: write(rd, getCell(cpu.fpu.fcsr)) } : undefined,
  ctc1: ({ rt, immediate }, { cpu }) =>
    immediate === Control.FCSR
      ? { unless: masked(read(rt), MAY_TRAP), run: setBits(cpu.fpu.fcsr, FCSR_WRITABLE, read(rt)) }
      : undefined,
  movt: (instruction, target) => {
    const { rd, rs } = instruction;
    return { run: write(rd, select(floatCondition(instruction, target), read(rs), read(rd))) };
  },
  movf: (instruction, target) => {
    const { rd, rs } = instruction;
    return { run: write(rd, select(floatCondition(instruction, target), read(rd), read(rs))) };
  },
};

const OF_DOUBLES: Readonly<Record<string, Transfer>> = {
  mfhc1: fromFpu(HIGH_WORD),
  mthc1: toFpu(HIGH_WORD),
  "mov.d": move(true),
  "abs.d": move(true, absolute),
  "neg.d": move(true, negated),
};

export function translateFpuTransfer(instruction: Instruction, target: Target): Translation | undefined {
  const { name, rd, rs, rt } = instruction;
  const way = (OF_WORDS[name] ?? OF_DOUBLES[name])?.(instruction, target);
  if (!way) return undefined;
  const unless = anyOf(fpuUnusable(target, name in OF_DOUBLES), way.unless);
  const keepsResult = name === "movt" || name === "movf";
  return { reads: keepsResult ? setOf(rs, rd) : setOf(rt), writes: setOf(rd), ways: [{ ...way, unless }] };
}
