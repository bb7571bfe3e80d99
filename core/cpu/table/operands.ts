// The operands that the instruction table names: which letter of a bit pattern holds each, what it means, how it reads.

import { bit, signExtend } from "../../bits.js";
import { hex } from "../../hex.js";
import { Gpr, type Instruction } from "../instruction.js";

/** An instruction while it is being decoded. */
export type Fields = { -readonly [Key in keyof Instruction]: Instruction[Key] };

export interface Operand {
  readonly letter: string;
  /** Stores what the `width` bits in `raw` mean. */
  decode(fields: Fields, raw: number, width: number, pc: number): void;
  show(instruction: Instruction): string;
}

type NumericField = "rd" | "rs" | "rt" | "immediate" | "extra" | "fd" | "fs" | "ft" | "fr";
type Meaning = (raw: number, width: number, pc: number, fields: Fields) => number;

export const REGISTER_NAMES: readonly string[] =
  "zero at v0 v1 a0 a1 a2 a3 t0 t1 t2 t3 t4 t5 t6 t7 s0 s1 s2 s3 s4 s5 s6 s7 t8 t9 k0 k1 gp sp s8 ra".split(" ");

const registersNamed = (names: string): number[] => names.split(" ").map((name) => REGISTER_NAMES.indexOf(name));

// What the short fields of microMIPS stand for.
const SHORT_REGISTERS = registersNamed("s0 s1 v0 v1 a0 a1 a2 a3");
const SHORT_STORE_SOURCES = registersNamed("zero s1 v0 v1 a0 a1 a2 a3");
const MOVEP_SOURCES = registersNamed("zero s1 v0 v1 s0 s2 s3 s4");
const MOVEP_FIRST = registersNamed("a1 a1 a2 a0 a0 a0 a0 a0");
const MOVEP_SECOND = registersNamed("a2 a3 a3 s5 s6 a1 a2 a3");
const SAVED_REGISTERS = registersNamed("s0 s1 s2 s3 s4 s5 s6 s7 s8");
const ANDI_MASKS = [128, 1, 2, 3, 4, 7, 8, 15, 16, 31, 32, 63, 64, 255, 32768, 65535];
const ADDIU_STEPS = [1, 4, 8, 12, 16, 20, 24, -1];

const asIs: Meaning = (raw) => raw;
const register: Meaning = (raw, width) => (width === 3 ? SHORT_REGISTERS[raw] : raw);
const allOnesIsMinusOne: Meaning = (raw, width) => (raw === bit(width) - 1 ? -1 : raw);
const relative: Meaning = (raw, width, pc, { size }) => (pc + size + (signExtend(raw, width) << (pc & 1 ? 1 : 2))) | 0;
const registerName = (number: number): string => REGISTER_NAMES[number];
const shortHex = (value: number): string => hex(value, 1);

function prefixed(prefix: string): (value: number) => string {
  return (value) => prefix + value;
}

function oneOf(values: readonly number[]): Meaning {
  return (raw) => values[raw];
}

function operand(
  letter: string,
  targets: readonly (NumericField | "target" | "registerList")[],
  meaning: Meaning,
  format: (value: number) => string = String,
): Operand {
  return {
    letter,
    decode(fields, raw, width, pc) {
      const value = meaning(raw, width, pc, fields);
      for (const target of targets) fields[target] = value;
    },
    show: (instruction) => format(instruction[targets[0]]),
  };
}

function codeAddress(letter: string, meaning: Meaning): Operand {
  return operand(letter, ["target"], meaning, (target) => hex(target & ~1));
}

function inRegion(pc: number, index: number, shift: number): number {
  return ((pc + 4) & (-1 << (26 + shift))) | (index << shift);
}

function savedRegisters(count: number, withReturnAddress: boolean): number {
  return SAVED_REGISTERS.slice(0, count).reduce(
    (mask, saved) => mask | bit(saved),
    withReturnAddress ? bit(Gpr.ra) : 0,
  );
}

function registerListText(mask: number): string {
  const saved = SAVED_REGISTERS.filter((number) => number !== Gpr.fp && mask & bit(number)).map(registerName);
  const range = saved.length > 1 ? [`${saved[0]}-${saved.at(-1)}`] : saved;
  return [...range, ...[Gpr.fp, Gpr.ra].filter((number) => mask & bit(number)).map(registerName)].join(",");
}

/** The four smallest adjustments would be useless, so their codes extend the range at both ends. */
function stackAdjustment(raw: number, width: number): number {
  const words = signExtend(raw, width);
  return 4 * (words >= -2 && words <= 1 ? words ^ 0x100 : words);
}

export const OPERANDS: Readonly<Record<string, Operand>> = {
  rd: operand("d", ["rd"], register, registerName),
  rs: operand("s", ["rs"], register, registerName),
  rt: operand("t", ["rt"], register, registerName),
  /** Written, and also read as `rs` or as `rt`. */
  rds: operand("d", ["rd", "rs"], register, registerName),
  rdt: operand("d", ["rd", "rt"], register, registerName),
  sp: operand("", ["rs"], () => Gpr.sp, registerName),
  gp: operand("", ["rs"], () => Gpr.gp, registerName),
  zero: operand("", ["rd"], () => Gpr.zero, registerName),
  /** A register of the previous shadow set. */
  shadowed: operand("x", ["extra"], asIs, registerName),
  fd: operand("D", ["fd"], asIs, prefixed("$f")),
  fs: operand("S", ["fs"], asIs, prefixed("$f")),
  ft: operand("T", ["ft"], asIs, prefixed("$f")),
  fr: operand("R", ["fr"], asIs, prefixed("$f")),
  ac: operand("a", ["extra"], asIs, prefixed("$ac")),
  cc: operand("c", ["extra"], asIs, prefixed("$fcc")),
  /** A register of a coprocessor, or a hardware register. */
  control: operand("i", ["immediate"], asIs, prefixed("$")),

  imm: operand("i", ["immediate"], signExtend),
  uimm: operand("i", ["immediate"], asIs),
  mask: operand("i", ["immediate"], asIs, shortHex),
  upper: operand(
    "i",
    ["immediate"],
    (raw) => raw << 16,
    (value) => shortHex(value >>> 16),
  ),
  extra: operand("x", ["extra"], asIs),
  width: operand("x", ["extra"], (raw) => raw + 1),
  /** A width that is encoded as the field's highest bit. */
  widthByMsb: operand("x", ["extra"], (raw, _width, _pc, { immediate }) => raw + 1 - immediate),

  label: codeAddress("o", relative),
  region: codeAddress("o", (raw, _width, pc) => inRegion(pc, raw, pc & 1 ? 1 : 2) | (pc & 1)),
  otherIsa: codeAddress("o", (raw, _width, pc) => inRegion(pc, raw, 2) | (~pc & 1)),

  // Only in microMIPS.
  stored: operand("t", ["rt"], oneOf(SHORT_STORE_SOURCES), registerName),
  movedRs: operand("s", ["rs"], oneOf(MOVEP_SOURCES), registerName),
  movedRt: operand("t", ["rt"], oneOf(MOVEP_SOURCES), registerName),
  shift: operand("i", ["immediate"], (raw) => raw || 8),
  small: operand("i", ["immediate"], allOnesIsMinusOne),
  step: operand("i", ["immediate"], oneOf(ADDIU_STEPS)),
  andMask: operand("i", ["immediate"], oneOf(ANDI_MASKS), shortHex),
  frame: operand("i", ["immediate"], stackAdjustment),
  nearPc: operand("i", ["immediate"], (raw, width, pc) => ((pc & ~3) + 4 * signExtend(raw, width)) | 0, hex),
  list: operand("l", ["registerList"], (raw) => savedRegisters(raw & 15, raw >= 16), registerListText),
  shortList: operand("l", ["registerList"], (raw) => savedRegisters(raw + 1, true), registerListText),
  /** A register and the next one. */
  pair: operand(
    "l",
    ["registerList"],
    (raw) => 3 << raw,
    (list) => registerName(31 - Math.clz32(list & -list)),
  ),
  movedTo: {
    letter: "d",
    decode(fields, raw) {
      fields.rd = MOVEP_FIRST[raw];
      fields.extra = MOVEP_SECOND[raw];
      fields.registerList = bit(fields.rd) | bit(fields.extra);
    },
    show: ({ rd, extra }) => `${registerName(rd)},${registerName(extra)}`,
  },
};
