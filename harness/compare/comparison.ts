import { Gpr, type Instruction } from "../../core/cpu/instruction.js";
import type { Picoseconds } from "../../core/time.js";
import type { Label } from "./labels.js";

export type Relation = "equal" | "less" | "switch";

/** A string or table in memory that a part of the input was compared with. */
export interface Expectation {
  /** From the byte that differs on. */
  readonly bytes: Uint8Array;
  /** The unit of the input that stands in its place, and how many follow it in the firmware's buffer. */
  readonly unit: number;
  readonly extent: number;
  /** The input has ended just before: `unit` is its last. */
  readonly isPastEnd: boolean;
}

/** One execution of an instruction that compares something from the input. */
export interface Comparison {
  readonly pc: number;
  readonly time: Picoseconds;
  readonly relation: Relation;
  readonly values: readonly [number, number];
  readonly labels: readonly [Label, Label];
  readonly expectation: Expectation | undefined;
  /** The input that had been taken last. */
  readonly newest: Label;
  /** The branch that it decides, if any. */
  branch: number | undefined;
}

/** MIPS has no flags, so these are all the ways to compare. `xor` and `subu` count once they are tested for zero. */
export const RELATIONS: ReadonlyMap<string, Relation> = new Map([
  ...["beq", "bne", "teq", "tne", "xor", "xori", "subu"].map((name) => [name, "equal"] as const),
  ...["slt", "sltu", "slti", "sltiu", "blez", "bgtz", "bltz", "bgez"].map((name) => [name, "less"] as const),
]);

const WITH_IMMEDIATE = new Set(["xori", "slti", "sltiu"]);

/** `sltiu` with 1 is how compilers write "is zero". */
export function isZeroTest({ name, immediate }: Instruction): boolean {
  return name === "sltiu" && immediate === 1;
}

/** What an instruction is about to compare. */
export function operandsOf(instruction: Instruction, registers: Int32Array): [number, number] {
  const { name, rs, rt, immediate, flow } = instruction;
  if (isZeroTest(instruction)) return [registers[rs], 0];
  return [registers[rs], WITH_IMMEDIATE.has(name) ? immediate : registers[flow === "indirect" ? Gpr.zero : rt]];
}
