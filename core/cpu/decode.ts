import type { Family } from "../devices/parts.js";
import type { ExecutableInstruction, Execute } from "./cpu.js";
import { Gpr, type Instruction } from "./instruction.js";
import { instructionBits, instructionSize } from "./instruction-bits.js";
import { reserved } from "./instructions/traps.js";
import { BLANK, type Encoding } from "./table/encoding.js";
import type { Fields } from "./table/operands.js";
import { findEncoding } from "./table/table.js";

/** The row of the table that the halfwords at `pc` belong to. */
export function encodingAt(pc: number, firstHalf: number, secondHalf: number, family: Family): Encoding | undefined {
  const bits = instructionBits(pc, firstHalf, secondHalf);
  return findEncoding(bits, instructionSize(pc, firstHalf), pc & 1 ? "micromips" : "mips32", family);
}

/** Decodes the halfwords at `pc`, whose bit 0 selects microMIPS. An unknown encoding yields `reserved`. */
export function decode(pc: number, firstHalf: number, secondHalf: number, family: Family): ExecutableInstruction {
  const encoding = encodingAt(pc, firstHalf, secondHalf, family);
  if (!encoding) return instantiate({ ...BLANK, size: instructionSize(pc, firstHalf) }, reserved);

  const bits = instructionBits(pc, firstHalf, secondHalf);
  const fields = instantiate(encoding.template, encoding.execute);
  for (const { operand, shift, width, scale } of encoding.operands) {
    operand.decode(fields, (bits >>> shift) & ((1 << width) - 1), width, pc);
    fields.immediate *= scale;
  }
  if (fields.flow !== "next" && fields.rd !== Gpr.zero) fields.link = (pc + fields.size + encoding.slotSize) | 0;
  return fields;
}

/** The one place that makes instructions, so that all have one shape and reading a field stays fast. */
function instantiate(from: Instruction, execute: Execute): Fields & ExecutableInstruction {
  const { name, flow, size, rd, rs, rt, registerList, immediate, extra, fd, fs, ft, fr, slot, target, link } = from;
  return { name, flow, size, rd, rs, rt, registerList, immediate, extra, fd, fs, ft, fr, slot, target, link, execute };
}
