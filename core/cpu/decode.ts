import type { Family } from "../devices/parts.js";
import type { ExecutableInstruction } from "./cpu.js";

/** The size of the instruction at `pc` that begins with this halfword. */
export function instructionSize(pc: number, firstHalf: number): 2 | 4 {
  const lowOpcodeBits = (firstHalf >> 10) & 7;
  return pc & 1 && lowOpcodeBits >= 1 && lowOpcodeBits <= 3 ? 2 : 4;
}

/** Decodes the halfwords at `pc`, whose bit 0 selects microMIPS. An unknown encoding yields `reserved`. */
export function decode(pc: number, firstHalf: number, secondHalf: number, family: Family): ExecutableInstruction {
  throw new Error(`no instruction table for ${[pc, firstHalf, secondHalf, family]}`);
}
