// The trials of the differential test: for each encoding some instructions, and for each of those many starting states.
//
// QEMU runs a trial at the physical addresses and a Machine at their KSEG0 aliases, so bit 31 of a register that holds
// an address does not count.
//
// Where QEMU 7.2 and the architecture manual disagree, the manual wins. The trials keep away from these cases, and
// manual.test.ts checks each:
// - `swm` stores halfwords in QEMU.
// - microMIPS `j`, `jal` and `jals` stay within 128 MB; QEMU takes 256 MB, and so loses bit 27 of the address.
// - A DSP instruction whose destination is `zero` still sets DSPControl; QEMU skips it.
// - With its trap enabled, an exact subnormal result is an underflow; QEMU sees none.

import { bit } from "../../bits.js";
import { Fcsr } from "../fpu/fpu.js";
import type { Instruction } from "../instruction.js";
import { DspControl } from "../instructions/dsp/lanes.js";
import type { Encoding } from "../table/encoding.js";
import { INSTRUCTION_TABLE } from "../table/table.js";
import { doubleword, float, integer, nearLimit } from "./operands.js";
import { assemble, decodeAs, digest, ENCODINGS, keyOf, Random, randomLetters, textOf } from "./samples.js";
import { aimed, K0, K1, Stub, stubFor } from "./stubs.js";

export const CODE_ADDRESS = 0x20000;
export const DATA_ADDRESS = 0x10000;
/** Word indices within a state. The word of register 0 holds the signal that ended the trial. */
export const At = { signal: 0, accumulators: 32, dspControl: 40, fcsr: 41, fpu: 42, memory: 106, end: 138 } as const;

/** The core of QEMU that a trial runs on. The last two differ in Status.FR. */
export type Model = "M14Kc" | "74Kf" | "P5600" | "P5600 with pairs";

export interface Variant {
  readonly model: Model;
  readonly text: string;
  readonly address: number;
  readonly ours: { readonly stub: Uint16Array; readonly entry: number };
  readonly qemus: { readonly stub: Uint16Array; readonly entry: number };
  /** Masks of the registers that hold an address at the start, and an address near the stub at the end. */
  readonly addresses: number;
  readonly codeAddresses: number;
  readonly states: readonly Int32Array[];
}

export interface Trials {
  readonly key: string;
  readonly variants: readonly Variant[];
}

/** QEMU's user mode takes these for calls to Linux, lacks them, or gets them wrong. */
const NOT_IN_QEMU = ["syscall", "sdbbp", "aset", "aclr", "swm"];
const { base, dsp, fpu, system, unusable } = INSTRUCTION_TABLE;
export const CHECKED_BY_MANUAL = [...system, ...unusable, ...base.filter((row) => NOT_IN_QEMU.includes(row.mnemonic))];
const CHECKED_BY_QEMU = ENCODINGS.filter((row) => !CHECKED_BY_MANUAL.includes(row));

const VARIANTS = 6;
const STATES = { M14Kc: 12, "74Kf": 32, P5600: 40, "P5600 with pairs": 12 };
/** The microMIPS form of a row shares its operation with the MIPS32 form, which gets the full number. */
const STATES_OF_TWIN = 3;
const UNDERFLOW_ENABLE = bit(8);
const UNIMPLEMENTED_CAUSE = bit(17);
const DSP_FIELDS = Object.values(DspControl).reduce((all, mask) => all | mask);
/** The views of FCSR, with the bits that may be written to each. */
const FPU_CONTROL = new Map([
  [25, 0xff],
  [26, Fcsr.CAUSE | Fcsr.FLAGS],
  [28, Fcsr.ENABLES | Fcsr.RM | bit(2)],
  [31, -1],
]);

export function createTrials(): Trials[] {
  return CHECKED_BY_QEMU.map((encoding, row) => {
    const key = keyOf(encoding);
    const random = new Random(key);
    const variants: Variant[] = [];
    while (variants.length < VARIANTS) {
      const address = CODE_ADDRESS + (row * VARIANTS + variants.length) * Stub.size;
      const variant = tryVariant(encoding, modelFor(encoding, variants.length), address, random);
      if (variant) variants.push(variant);
    }
    return { key, variants };
  });
}

/** Removes from a final state what the two sides need not agree on. Addresses become offsets from the stub. */
export function normalize({ addresses, codeAddresses, address, model }: Variant, state: Int32Array): Int32Array {
  state[K1] = 0;
  for (let register = 1; register < 32; register++) {
    if (codeAddresses & bit(register)) state[register] -= address;
    if ((addresses | codeAddresses) & bit(register)) state[register] &= ~bit(31);
  }
  if (model === "P5600 with pairs") for (let word = At.fpu + 1; word < At.memory; word += 2) state[word] = 0;
  return state;
}

export function digestOf(states: readonly Int32Array[]): number {
  return states.reduce((hash, state) => digest(state, hash), 1);
}

function modelFor(encoding: Encoding, variant: number): Model {
  const { mnemonic, syntax } = encoding;
  if (fpu.includes(encoding)) return variant < 4 || /\.l|uxc1/.test(mnemonic) ? "P5600" : "P5600 with pairs";
  return dsp.includes(encoding) || /\bac\b/.test(syntax) || /^l(w|h|bu)x$/.test(mnemonic) ? "74Kf" : "M14Kc";
}

/** No core of QEMU has microMIPS beside the DSP ASE or the FPU: it runs the MIPS32 form of the same row. */
function formForQemu(encoding: Encoding, model: Model): Encoding {
  if (model === "M14Kc") return encoding;
  const isTwin = ({ isa, mnemonic, syntax }: Encoding): boolean =>
    isa === "mips32" && mnemonic === encoding.mnemonic && syntax === encoding.syntax;
  return CHECKED_BY_QEMU.find(isTwin)!;
}

function tryVariant(encoding: Encoding, model: Model, address: number, random: Random): Variant | undefined {
  const letters = randomLetters(encoding, random);
  const landing = random.pick([Stub.backward, Stub.forward]);
  const halves = assemble(encoding, aimed(encoding, letters, address, landing));
  const instruction = decodeAs(encoding, address + Stub.instruction, halves);
  if (!instruction || !isFit(encoding, instruction, model)) return undefined;

  const codeFor = (form: Encoding): Variant["ours"] => ({
    stub: stubFor(form, aimed(form, letters, address, landing)),
    entry: address + Stub.entry + (form.isa === "micromips" ? 1 : 0),
  });
  const ours = codeFor(encoding);
  const { flow, rs, rd } = instruction;
  const form = formForQemu(encoding, model);
  const jumpRegister = flow === "indirect" ? bit(rs) : 0;
  const states = Array.from({ length: form === encoding ? STATES[model] : STATES_OF_TWIN }, () => {
    const state = randomState(encoding, instruction, model, random);
    const isaBit = ours.entry & 1;
    if (flow === "indirect") state[rs] = address + random.pick([landing + isaBit, Stub.otherIsa + 1 - isaBit]);
    return state;
  });
  return {
    model,
    text: textOf(encoding, address + Stub.instruction, halves),
    address,
    ours,
    qemus: codeFor(form),
    addresses: isAccess(encoding) ? bit(rs) : jumpRegister,
    codeAddresses: jumpRegister | (flow !== "next" || encoding.mnemonic === "addiupc" ? bit(rd) : 0),
    states,
  };
}

function isAccess({ syntax }: Encoding): boolean {
  return syntax.includes("(");
}

/** Whether the result is defined, and leaves the harness alone. */
function isFit(encoding: Encoding, instruction: Instruction, model: Model): boolean {
  const { name, flow, rd, rs, rt, registerList, immediate, extra, fd, fs, ft, fr } = instruction;
  if ((bit(rd) | bit(rs) | bit(rt) | registerList) & (bit(K0) | bit(K1))) return false;
  if (isAccess(encoding) && (rs === 0 || (bit(rt) | registerList) & bit(rs))) return false;
  if (flow !== "next" && rd !== 0 && rd === rs) return false;
  if (flow === "indirect" && rs === 0) return false;
  if (model === "74Kf" && rd === 0 && encoding.syntax.startsWith("rd")) return false;
  if (model === "P5600 with pairs" && /\.d|dx?c1|hc1/.test(name) && (fd | fs | ft | fr) & 1) return false;
  if (name === "cfc1" || name === "ctc1") return FPU_CONTROL.has(immediate);
  if (name === "div" || name === "divu") return rt !== 0;
  // Linux turns the codes 6 and 7 into another signal.
  return !/^(break|t\w\wu?)$/.test(name) || (immediate | extra) >> 1 !== 3;
}

function randomState(encoding: Encoding, instruction: Instruction, model: Model, random: Random): Int32Array {
  const { name, rd, rs, rt, immediate } = instruction;
  const state = new Int32Array(At.end);
  for (let register = 1; register < 32; register++) state[register] = random.word();
  for (const register of [rd, rs, rt]) state[register] = integer(random);
  if (random.oneIn(6)) state[rs] = rt === 0 ? immediate : state[rt];
  state[0] = 0;
  for (let accumulator = 0; accumulator < (model === "74Kf" ? 4 : 1); accumulator++) {
    state.set(doubleword(random), At.accumulators + 2 * accumulator);
  }
  if (name.startsWith("extr") && random.oneIn(2)) {
    state.set(nearLimit(random, (state[rs] | immediate) & 31), At.accumulators + 2 * instruction.extra);
  }
  if (model === "74Kf") state[At.dspControl] = dspControlFor(name, random);
  if (model.startsWith("P5600")) randomizeFpu(state, instruction, model, random);
  if (isAccess(encoding)) randomizeAccess(state, encoding, instruction, random);
  if ((name === "div" || name === "divu") && state[rt] === 0) state[rt] = -1;
  if (name === "ctc1") state[rt] &= FPU_CONTROL.get(immediate)!;
  return state;
}

function dspControlFor(name: string, random: Random): number {
  const value = random.word() & DSP_FIELDS & (random.oneIn(4) ? -1 : ~DspControl.OUFLAG);
  if (name !== "insv" && name !== "mthlip") return value;
  // Both are unpredictable if they reach beyond bit 31.
  const position = random.below(32);
  return (value & ~(DspControl.POS | DspControl.SCOUNT)) | position | ((1 + random.below(32 - position)) << 7);
}

function randomizeFpu(state: Int32Array, { name, fs, ft, fr }: Instruction, model: Model, random: Random): void {
  for (let word = At.fpu; word < At.memory; word++) state[word] = random.word();
  const source = name.at(-1);
  let previous: number[] | undefined;
  for (const register of [fs, ft, fr]) {
    const fresh = source === "s" || source === "d" ? float(random, source === "s" ? 8 : 11) : doubleword(random);
    const [low, high] = previous && random.oneIn(8) ? previous : fresh;
    previous = [low, high];
    state[At.fpu + 2 * register] = low;
    if (model === "P5600") state[At.fpu + 2 * register + 1] = high;
    else if (source === "d") state[At.fpu + 2 * (register | 1)] = high;
  }
  const mode = random.oneIn(2) ? 0 : Fcsr.RM;
  const trapping = random.oneIn(4) ? Fcsr.ENABLES & ~UNDERFLOW_ENABLE : Fcsr.CAUSE & ~UNIMPLEMENTED_CAUSE;
  const fields = Fcsr.FCC0 | Fcsr.FCC7_1 | mode | trapping | (random.oneIn(4) ? Fcsr.FLAGS : 0);
  state[At.fcsr] = (random.word() & fields) | Fcsr.NAN2008 | Fcsr.ABS2008;
}

function randomizeAccess(state: Int32Array, { syntax }: Encoding, instruction: Instruction, random: Random): void {
  const { name, rs, rt, immediate, registerList } = instruction;
  for (let word = At.memory; word < At.end; word++) state[word] = integer(random);
  const mayBeUnaligned = registerList === 0 && name !== "sc" && (/^[ls]w[lr]$/.test(name) || random.oneIn(2));
  const address = DATA_ADDRESS + 8 * random.below(8) + (mayBeUnaligned ? random.below(8) : 0);
  const isIndexed = syntax.includes("rt(");
  if (isIndexed && rt !== 0) state[rt] = random.word() >> 20;
  state[rs] = address - immediate - (isIndexed ? state[rt] * (name === "lwxs" ? 4 : 1) : 0);
}
