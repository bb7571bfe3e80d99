import type { Family } from "../devices/parts.js";
import { hex } from "../hex.js";
import { decode, encodingAt } from "./decode.js";
import { instructionBits } from "./instruction-bits.js";
import { OPERAND_SYNTAX } from "./table/encoding.js";
import { OPERANDS } from "./table/operands.js";

/** The instruction that `decode` finds in the same arguments, as in `lw ra,28(sp)`. */
export function disassemble(pc: number, firstHalf: number, secondHalf: number, family: Family): string {
  const encoding = encodingAt(pc, firstHalf, secondHalf, family);
  const instruction = decode(pc, firstHalf, secondHalf, family);
  if (!encoding) {
    const { size } = instruction;
    return `${size === 2 ? ".short" : ".word"} ${hex(instructionBits(pc, firstHalf, secondHalf), 2 * size)}`;
  }
  const operands = encoding.syntax.replace(OPERAND_SYNTAX, (_, name: string) => OPERANDS[name].show(instruction));
  return `${encoding.mnemonic} ${operands}`.trimEnd();
}
