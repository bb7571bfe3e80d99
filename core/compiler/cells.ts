// Cells of the machine state, as compiled code reaches them.

import { lowestBit } from "../bits.js";
import { Status } from "../cpu/cp0/fields.js";
import type { Word } from "../memory/cells.js";
import type { Target } from "./translation.js";
import { constant, getWord, i32, masked, setWord, type Wasm } from "./wasm.js";

export function getCell({ index }: Word): Wasm {
  return getWord(index);
}

export function setCell({ index }: Word, value: Wasm): Wasm {
  return setWord(index, value);
}

/** Changes only the bits of `mask`. */
export function setBits(cell: Word, mask: number, value: Wasm): Wasm {
  return setCell(cell, i32.or(masked(getCell(cell), ~mask), masked(value, mask)));
}

export function fieldOf(value: Wasm, mask: number): Wasm {
  return i32.shrU(masked(value, mask), constant(lowestBit(mask)));
}

/** Not zero while DSP instructions raise an exception. */
export function dspDisabled(target: Target): Wasm {
  return statusLacks(target, Status.MX);
}

/** Not zero while FPU instructions raise an exception, or while the doubles that one uses lie in pairs of registers. */
export function fpuUnusable(target: Target, usesDoubles: boolean): Wasm {
  return statusLacks(target, Status.CU1 | (usesDoubles ? Status.FR : 0));
}

function statusLacks({ cpu }: Target, mask: number): Wasm {
  return i32.ne(masked(getCell(cpu.cp0.status), mask), constant(mask));
}
