// How a row of the instruction table is read. A row has four columns:
//
//   mnemonic and operands | MIPS32 bits | microMIPS bits | traits
//
// In a bit pattern, 0 and 1 are fixed, a letter belongs to an operand (see operands.ts), and `-` is ignored. An empty
// column means that the ISA has no such form. Where two patterns fit, the one with more fixed bits wins.
// `uimm*4` scales an immediate. The traits are those of `TRAITS`, and `=name` for a row that does what `name` does.

import type { Cpu, Execute } from "../cpu.js";
import { Gpr, type Instruction } from "../instruction.js";
import { type Fields, OPERANDS, type Operand } from "./operands.js";

export type Isa = "mips32" | "micromips";
export type Operations = Readonly<Record<string, Execute>>;

/** One form of one instruction in one ISA. */
export interface Encoding {
  readonly isa: Isa;
  readonly mnemonic: string;
  /** The operands as the table writes them. */
  readonly syntax: string;
  /** Without spaces. */
  readonly pattern: string;
  readonly mask: number;
  readonly match: number;
  readonly fixedBits: number;
  readonly operands: readonly PlacedOperand[];
  /** The fields before any operand is decoded. */
  readonly template: Instruction;
  /** The size of the delay slot that a call returns behind. */
  readonly slotSize: 2 | 4;
  readonly execute: Execute;
}

interface PlacedOperand {
  readonly operand: Operand;
  readonly shift: number;
  readonly width: number;
  readonly scale: number;
}

/** Matches an operand in the first column: its name, and its scale. */
export const OPERAND_SYNTAX = /([a-z]+)(?:\*(\d))?/gi;

const TRAITS: Readonly<Record<string, Partial<Fields>>> = {
  branch: { flow: "branch", slot: "delay" },
  likely: { flow: "branch", slot: "likely" },
  jump: { flow: "jump", slot: "delay" },
  indirect: { flow: "indirect", slot: "delay" },
  /** Without a delay slot. */
  compact: { slot: "none" },
  link: { rd: Gpr.ra },
  /** The delay slot holds 16 bits. */
  short: {},
  return: { rs: Gpr.ra },
  stack: { rd: Gpr.sp, rs: Gpr.sp },
};

export const BLANK: Instruction = {
  name: "reserved",
  flow: "next",
  size: 4,
  rd: 0,
  rs: 0,
  rt: 0,
  registerList: 0,
  immediate: 0,
  extra: 0,
  fd: 0,
  fs: 0,
  ft: 0,
  fr: 0,
  slot: "none",
  target: 0,
  link: 0,
};

/** The encodings of a table whose rows are carried out by `operations`. */
export function defineInstructions(table: string, operations: Operations): Encoding[] {
  const rows = table.split("\n").filter((row) => row.trim() !== "");
  return rows.flatMap((row) => parseRow(row, operations));
}

/** The same operations, each after a check that may throw. */
export function guarded(check: (cpu: Cpu) => void, operations: Operations): Operations {
  const guard =
    (execute: Execute): Execute =>
    (cpu, instruction) => {
      check(cpu);
      return execute(cpu, instruction);
    };
  return Object.fromEntries(Object.entries(operations).map(([name, execute]) => [name, guard(execute)]));
}

function parseRow(row: string, operations: Operations): Encoding[] {
  const [head, mips32 = "", micromips = "", traitColumn = ""] = row.split("|").map((column) => column.trim());
  const [mnemonic, syntax = ""] = head.split(/ +/);
  const traits = traitColumn.split(" ").filter(Boolean);
  const name = traits.find((trait) => trait.startsWith("="))?.slice(1) ?? mnemonic;
  const execute = lookUp(operations, name);
  const fields: Fields = { ...BLANK, name };
  for (const trait of traits) if (!trait.startsWith("=")) Object.assign(fields, lookUp(TRAITS, trait));

  const encoding = (isa: Isa, pattern: string): Encoding => ({
    isa,
    mnemonic,
    syntax,
    pattern,
    mask: Number.parseInt(pattern.replace(/0/g, "1").replace(/[^1]/g, "0"), 2) | 0,
    match: Number.parseInt(pattern.replace(/[^1]/g, "0"), 2) | 0,
    fixedBits: pattern.replace(/[^01]/g, "").length,
    operands: [...syntax.matchAll(OPERAND_SYNTAX)].map(([, operand, scale]) => place(operand, scale, pattern)),
    template: { ...fields, size: pattern.length === 16 ? 2 : 4 },
    slotSize: traits.includes("short") ? 2 : 4,
    execute,
  });
  const forms = [encoding("mips32", mips32.replaceAll(" ", "")), encoding("micromips", micromips.replaceAll(" ", ""))];
  return forms.filter(({ pattern }) => pattern !== "");
}

function place(name: string, scale: string | undefined, pattern: string): PlacedOperand {
  const operand = lookUp(OPERANDS, name);
  const last = pattern.lastIndexOf(operand.letter);
  const width = operand.letter === "" || last < 0 ? 0 : last - pattern.indexOf(operand.letter) + 1;
  return { operand, shift: pattern.length - 1 - last, width, scale: Number(scale ?? 1) };
}

function lookUp<Value>(values: Readonly<Record<string, Value>>, name: string): Value {
  if (!Object.hasOwn(values, name)) throw new Error(`the instruction table names "${name}", which is not defined`);
  return values[name];
}
