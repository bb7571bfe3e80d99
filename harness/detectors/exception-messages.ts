import { ExceptionCode } from "../../core/cpu/exception.js";
import type { Instruction } from "../../core/cpu/instruction.js";
import { hex } from "../../core/hex.js";
import type { Alarm } from "./detector.js";

/** The codes that compilers put into a trap or `break`. */
const TRAP_CODES: Readonly<Record<number, string>> = { 6: "integer overflow", 7: "division by zero" };
/** An access below this is taken for a member or an element behind a null pointer. */
const NULL_PAGE_SIZE = 0x10000;

const PLAIN_MESSAGES: Partial<Record<ExceptionCode, string>> = {
  [ExceptionCode.reservedInstruction]: "reserved instruction",
  [ExceptionCode.overflow]: "integer overflow",
  [ExceptionCode.floatingPoint]: "floating-point exception",
  [ExceptionCode.machineCheck]: "machine check: two TLB entries overlap",
  [ExceptionCode.dspDisabled]: "DSP instruction while the DSP is disabled",
  [ExceptionCode.watch]: "watchpoint",
};

const UNUSABLE_MESSAGES = [
  "privileged instruction in user mode",
  "floating-point instruction while the FPU is disabled or absent",
  "instruction for a coprocessor that the chip lacks",
];

function trapMessage(instruction: Instruction | undefined): string | undefined {
  if (instruction?.name === "sdbbp") return undefined;
  return instruction && TRAP_CODES[instruction.name === "break" ? instruction.immediate : instruction.extra];
}

export function isArithmeticTrap(instruction: Instruction): boolean {
  return trapMessage(instruction) !== undefined;
}

/** One bad pointer may be null, misaligned or unmapped from one input to the next, so all have one cause. */
export function describeException(
  code: ExceptionCode,
  detail: number,
  instruction: Instruction | undefined,
): Pick<Alarm, "message" | "cause"> {
  const plain = plainMessage(code, detail, instruction);
  if (plain) return { message: plain, cause: plain };
  const access = instruction?.name.startsWith("s") ? "write" : "read";
  return { message: accessMessage(code, detail, access), cause: "bad access" };
}

export function describeWildJump(pc: number): string {
  return pc >>> 0 < NULL_PAGE_SIZE ? `jump through a null pointer to ${hex(pc)}` : `wild jump to ${hex(pc)}`;
}

function plainMessage(code: ExceptionCode, detail: number, instruction: Instruction | undefined): string | undefined {
  if (code === ExceptionCode.coprocessorUnusable) return UNUSABLE_MESSAGES[detail];
  if (code === ExceptionCode.trap || code === ExceptionCode.breakpoint) return trapMessage(instruction) ?? "trap";
  return PLAIN_MESSAGES[code];
}

function accessMessage(code: ExceptionCode, address: number, access: "read" | "write"): string {
  const what = `${access} ${access === "read" ? "of" : "to"}`;
  if (address >>> 0 < NULL_PAGE_SIZE) return `null pointer ${what} ${hex(address)}`;
  if (code === ExceptionCode.busData) return `bus error on a ${what} ${hex(address)}`;
  if (code === ExceptionCode.tlbLoad || code === ExceptionCode.tlbStore)
    return `${what} unmapped address ${hex(address)}`;
  const isAddressError = code === ExceptionCode.addressLoad || code === ExceptionCode.addressStore;
  return isAddressError && address & 3
    ? `misaligned ${what} ${hex(address)}`
    : `${what} protected address ${hex(address)}`;
}
