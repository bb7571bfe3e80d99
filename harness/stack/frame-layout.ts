import { Gpr } from "../../core/cpu/instruction.js";
import type { Program } from "../../core/image/program.js";
import type { MemoryReader } from "./memory-reader.js";
import { isInitial, plus, SymbolicState, type Value } from "./symbolic-state.js";
import { endsHandler, isCall, stateAfterJump, walkCode } from "./walk-code.js";

/** How to get from the registers at one instruction to those of the function's caller. */
export interface FrameLayout {
  readonly sp: Value;
  readonly fp: Value | undefined;
  readonly returnAddress: Value;
  /** False where no way to a return is known. */
  readonly returns: boolean;
}

/** How far back a prologue is looked for without symbols, in bytes. */
const MAX_FUNCTION_SIZE = 4096;

/**
 * The way to the function's return tells the layout, and needs no symbols. Where there is none, the prologue does.
 * Undefined in the outermost function of a handler, and where the code gives no answer.
 */
export function frameLayoutAt(memory: MemoryReader, program: Program, pc: number): FrameLayout | undefined {
  const layout = fromEpilogue(memory, pc) ?? fromPrologue(memory, program, pc);
  return layout === "handler" ? undefined : layout;
}

function fromEpilogue(memory: MemoryReader, pc: number): FrameLayout | "handler" | undefined {
  let hasPassedCall = false;
  for (const step of walkCode(memory, pc)) {
    const { instruction, state } = step;
    hasPassedCall ||= isCall(instruction);
    // Behind a call that never returns may lie another function, which may be a handler.
    if (endsHandler(instruction) && (!hasPassedCall || state.registers[Gpr.ra]?.isLoaded)) return "handler";
    if (instruction.flow !== "indirect" || isCall(instruction)) continue;
    const returnAddress = state.registers[Gpr.ra];
    const isRestored = returnAddress?.isLoaded && isOnStack(returnAddress);
    // A jump through another register is a tail call if `ra` has been restored, and else a `switch`.
    if (!returnAddress || !(isRestored || (instruction.rs === Gpr.ra && isInitial(returnAddress, Gpr.ra)))) continue;
    const { [Gpr.sp]: sp, [Gpr.fp]: fp } = stateAfterJump(memory, step).registers;
    if (sp && !sp.isLoaded && isOnStack(sp)) return { sp, fp, returnAddress, returns: true };
  }
  return undefined;
}

function isOnStack({ register }: Value): boolean {
  return register === Gpr.sp || register === Gpr.fp;
}

function fromPrologue(memory: MemoryReader, program: Program, pc: number): FrameLayout | undefined {
  const known = program.functionAt(pc);
  const start = known ? known.address | (pc & 1) : prologueBefore(memory, pc);
  const state = start === undefined ? undefined : stateOnReaching(memory, start, pc);
  return layoutOf(state ?? new SymbolicState());
}

/** The nearest instruction before `pc` that makes room on the stack. */
export function prologueBefore(memory: MemoryReader, pc: number): number | undefined {
  for (let back = 0; back < MAX_FUNCTION_SIZE; back += pc & 1 ? 2 : 4) {
    const instruction = memory.instructionAt(pc - back);
    if (instruction?.name === "addiu" && instruction.rd === Gpr.sp && instruction.immediate < 0) return pc - back;
  }
  return undefined;
}

/** The cases of a `switch` are out of the walk's reach, and have the frame of its jump. */
function stateOnReaching(memory: MemoryReader, start: number, goal: number): SymbolicState | undefined {
  let atSwitch: SymbolicState | undefined;
  for (const step of walkCode(memory, start)) {
    const { flow, rs } = step.instruction;
    if (step.pc === (goal | 0)) return step.state;
    if (flow === "indirect" && rs !== Gpr.ra && !isCall(step.instruction)) atSwitch ??= stateAfterJump(memory, step);
  }
  return atSwitch;
}

/** Turns "the registers here, from those at the entry" around. */
function layoutOf(state: SymbolicState): FrameLayout | undefined {
  const fromEntry = (register: number): Value | undefined => {
    const value = state.registers[register];
    return value?.register === Gpr.sp && !value.isLoaded ? { ...value, register, offset: -value.offset } : undefined;
  };
  const sp = fromEntry(Gpr.sp) ?? fromEntry(Gpr.fp);
  const atEntry = (register: number): Value | undefined => {
    const slot = state.slotOf(register);
    const address = slot?.register === Gpr.sp ? plus(sp, slot.offset) : undefined;
    if (address) return { ...address, isLoaded: true };
    return isInitial(state.registers[register], register) ? state.registers[register] : undefined;
  };
  const returnAddress = atEntry(Gpr.ra);
  return sp && returnAddress && { sp, fp: atEntry(Gpr.fp), returnAddress, returns: false };
}
