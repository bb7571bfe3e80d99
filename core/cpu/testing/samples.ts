// Seeded samples of the instruction table's encodings, and the digests by which their results are recorded.

import { decode, encodingAt } from "../decode.js";
import { disassemble } from "../disassemble.js";
import type { Instruction } from "../instruction.js";
import type { Encoding, Isa } from "../table/encoding.js";
import { INSTRUCTION_TABLE } from "../table/table.js";

/** What each letter of a bit pattern holds. */
export type Letters = Record<string, number>;

export const ENCODINGS = Object.values(INSTRUCTION_TABLE).flat();

export function keyOf({ isa, mnemonic, pattern }: Encoding): string {
  return `${isa} ${mnemonic} ${pattern}`;
}

/** FNV-1a over words, with a shift that lets high bits reach low ones. */
export function digest(words: ArrayLike<number>, start = 0x811c9dc5): number {
  let hash = start;
  for (let index = 0; index < words.length; index++) {
    hash = Math.imul(hash ^ words[index], 0x01000193);
    hash ^= hash >>> 15;
  }
  return hash >>> 0;
}

export function digestText(text: string): number {
  return digest(Buffer.from(text));
}

/** Each encoding seeds its own generator, so that a new row changes no other row's samples. */
export class Random {
  private state: number;

  constructor(seed: string) {
    this.state = digestText(seed) | 1;
  }

  word(): number {
    this.state ^= this.state << 13;
    this.state ^= this.state >>> 17;
    this.state ^= this.state << 5;
    return Math.imul(this.state, 0x2545f491);
  }

  below(limit: number): number {
    return Math.floor(((this.word() >>> 0) / 2 ** 32) * limit);
  }

  oneIn(count: number): boolean {
    return this.below(count) === 0;
  }

  pick<Item>(items: readonly Item[]): Item {
    return items[this.below(items.length)];
  }
}

export function randomLetters({ operands }: Encoding, random: Random): Letters {
  const letters: Letters = {};
  for (const { operand, width } of operands) {
    const top = 2 ** (width - 1);
    const edges = [0, 1, top - 1, top, 2 * top - 1];
    if (width > 0) letters[operand.letter] = random.oneIn(3) ? random.pick(edges) : random.below(2 * top);
  }
  return letters;
}

/** The halfwords in the order of memory. Ignored bits are zero. */
export function assemble({ isa, match, operands, template }: Encoding, letters: Letters): number[] {
  let bits = match;
  for (const { operand, shift, width } of operands) bits |= (letters[operand.letter] & (2 ** width - 1)) << shift;
  if (template.size === 2) return [bits];
  return isa === "mips32" ? [bits & 0xffff, bits >>> 16] : [bits >>> 16, bits & 0xffff];
}

/** Assembles the first form of an instruction that the table lists, which has 32 bits if any has. */
export function emit(isa: Isa, mnemonic: string, letters: Letters = {}, syntax?: string): number[] {
  const isWanted = (row: Encoding): boolean =>
    row.mnemonic === mnemonic && row.isa === isa && (syntax ?? row.syntax) === row.syntax;
  return assemble(ENCODINGS.find(isWanted)!, letters);
}

function pcOf({ isa }: Encoding, address: number): number {
  return address | (isa === "micromips" ? 1 : 0);
}

/** Undefined if the halfwords belong to a more specific row, or if the manual leaves the result unpredictable. */
export function decodeAs(encoding: Encoding, address: number, [first, second = 0]: number[]): Instruction | undefined {
  const pc = pcOf(encoding, address);
  const instruction = decode(pc, first, second, "EF");
  return encodingAt(pc, first, second, "EF") === encoding && isPredictable(instruction, first)
    ? instruction
    : undefined;
}

export function textOf(encoding: Encoding, address: number, [first, second = 0]: number[]): string {
  return disassemble(pcOf(encoding, address), first, second, "EF");
}

function isPredictable({ name, size, immediate, extra, registerList }: Instruction, firstHalf: number): boolean {
  if (name === "ext" || name === "ins") return extra > 0 && immediate + extra <= 32;
  if (name === "lwp" || name === "swp") return registerList !== 1 << 31;
  if ((name === "lwm" || name === "swm") && size === 4) return registerList !== 0 && ((firstHalf >> 5) & 15) <= 9;
  return name !== "balign" || immediate % 2 === 1;
}
