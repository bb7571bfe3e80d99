import { Gpr, type Instruction } from "../../core/cpu/instruction.js";
import type { MemoryReader } from "./memory-reader.js";
import { constantOf, plus, SymbolicState } from "./symbolic-state.js";

export interface Step {
  readonly pc: number;
  readonly instruction: Instruction;
  /** Before the instruction. It is good until the next step. */
  readonly state: SymbolicState;
}

interface Path {
  readonly pc: number;
  readonly state: SymbolicState;
}

const MAX_STEPS = 8000;

export const isCall = ({ flow, rd }: Instruction): boolean => flow !== "next" && rd !== Gpr.zero;
export const endsHandler = ({ name }: Instruction): boolean => name === "eret" || name === "iret";

/** Where a jump or call goes, if the code alone tells. */
export function targetOf({ instruction, state }: Step): number | undefined {
  return instruction.flow === "indirect" ? constantOf(state.registers[instruction.rs]) : instruction.target;
}

/** A copy of the state after a jump and its delay slot. */
export function stateAfterJump(memory: MemoryReader, { pc, instruction, state }: Step): SymbolicState {
  const after = state.copy();
  if (instruction.flow === "indirect") after.registers[Gpr.sp] = plus(after.registers[Gpr.sp], instruction.immediate);
  const slot = instruction.slot === "none" ? undefined : memory.instructionAt(pc + instruction.size);
  if (slot) after.execute(slot);
  return after;
}

/** Follows every way through the code from `start`, nearest first and over calls. A delay slot is no step of its own. */
export function* walkCode(memory: MemoryReader, start: number): Generator<Step> {
  const paths: Path[] = [{ pc: start | 0, state: new SymbolicState() }];
  const seen = new Set<number>();
  for (const { pc: first, state } of paths) {
    for (let pc = first; seen.size < MAX_STEPS; ) {
      // A way past a call that never returns has lost `ra`, and must not hide a way that still has it.
      const key = 2 * pc + (state.registers[Gpr.ra] ? 1 : 0);
      const instruction = seen.has(key) ? undefined : memory.instructionAt(pc);
      if (!instruction || instruction.name === "reserved") break;
      seen.add(key);
      const step = { pc, instruction, state };
      yield step;
      if (instruction.flow !== "next") paths.push(...pathsAfter(memory, step));
      if (instruction.flow !== "next" || endsHandler(instruction)) break;
      state.execute(instruction);
      pc = (pc + instruction.size) | 0;
    }
  }
}

function pathsAfter(memory: MemoryReader, step: Step): Path[] {
  const { pc, instruction } = step;
  const state = stateAfterJump(memory, step);
  if (isCall(instruction)) {
    state.passCall();
    return [{ pc: instruction.link, state }];
  }
  const target = targetOf(step);
  const taken = target === undefined ? [] : [{ pc: target, state }];
  if (instruction.flow !== "branch") return taken;
  const slotSize = instruction.slot === "none" ? 0 : (memory.instructionAt(pc + instruction.size)?.size ?? 0);
  const notTaken = (instruction.slot === "likely" ? step.state : state).copy();
  return [...taken, { pc: (pc + instruction.size + slotSize) | 0, state: notTaken }];
}
