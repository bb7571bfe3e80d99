import { lowestBit } from "../bits.js";
import { Gpr } from "../cpu/instruction.js";
import { encode } from "./encoder.js";
import type { LocalCounts } from "./module.js";
import { getLocal, getWord, setLocal, setWord, type Wasm, ZERO } from "./wasm.js";

/** The locals of a compiled region. The general registers follow them. */
export const Local = { head: 0, budget: 1, address: 2, scratch: 3 } as const;
const FIRST_REGISTER = 4;
const FIRST_FLOAT = FIRST_REGISTER + 32;
export const FloatLocal = { x: FIRST_FLOAT, y: FIRST_FLOAT + 1, result: FIRST_FLOAT + 2, rounded: FIRST_FLOAT + 3 };
export const REGION_LOCALS: LocalCounts = { words: FIRST_FLOAT, doubles: Object.keys(FloatLocal).length };

/** A bit for each general register. */
export type RegisterSet = number;

export function setOf(...registers: number[]): RegisterSet {
  return registers.reduce((set, register) => set | (1 << register), 0) & ~1;
}

export function membersOf(set: RegisterSet): number[] {
  const members = [];
  for (let rest = set & ~1; rest !== 0; rest &= rest - 1) members.push(lowestBit(rest));
  return members;
}

export function read(register: number): Wasm {
  return register === Gpr.zero ? ZERO : getLocal(FIRST_REGISTER + register);
}

export function write(register: number, value: Wasm): Wasm {
  return register === Gpr.zero ? [] : setLocal(FIRST_REGISTER + register, value);
}

/** These make up much of a region, so they are encoded once. */
const SAVES = Array.from({ length: 32 }, (_, register) => flatten(setWord(register, read(register))));
const RELOADS = Array.from({ length: 32 }, (_, register) => flatten(write(register, getWord(register))));

function flatten(code: Wasm): Wasm {
  return [...encode(code).bytes];
}

/** From the locals to the machine state. */
export function save(set: RegisterSet): Wasm {
  return membersOf(set).map((register) => SAVES[register]);
}

export function reload(set: RegisterSet): Wasm {
  return membersOf(set).map((register) => RELOADS[register]);
}
