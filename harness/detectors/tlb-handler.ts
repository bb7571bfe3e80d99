import { Config3 } from "../../core/cpu/cp0/fields.js";
import { Status } from "../../core/cpu/cp0.js";
import { Gpr, type Instruction } from "../../core/cpu/instruction.js";
import type { MemoryReader } from "../stack/memory-reader.js";
import { isCall, targetOf, walkCode } from "../stack/walk-code.js";
import type { Watch } from "./detector.js";

const BOOT_EXCEPTION_BASE = 0xbfc00200 | 0;
/** The refill vector and the general one. */
const VECTOR_OFFSETS = [0, 0x180];
const MAX_FUNCTIONS = 64;

const verdicts = new WeakMap<Instruction, boolean>();

/** False if the code of the exception handlers shows that they never write the TLB. */
export function mayMendTlb({ machine, stacks: { memory } }: Watch): boolean {
  const { status, ebase, config3 } = machine.chip.cpu.cp0;
  const base = (status.has(Status.BEV) ? BOOT_EXCEPTION_BASE : ebase.value) | (config3.has(Config3.ISAONEXC) ? 1 : 0);
  return VECTOR_OFFSETS.some((offset) => {
    const first = memory.instructionAt(base + offset);
    if (first && !verdicts.has(first)) verdicts.set(first, mayWriteTlb(memory, base + offset));
    return first && verdicts.get(first);
  });
}

function mayWriteTlb(memory: MemoryReader, entry: number): boolean {
  const functions = new Set([entry]);
  for (const start of functions) {
    for (const step of walkCode(memory, start)) {
      const { name, flow, rs } = step.instruction;
      const target = targetOf(step);
      if (name === "tlbwr" || name === "tlbwi") return true;
      if (flow === "indirect" && target === undefined && rs !== Gpr.ra) return true;
      if (target && isCall(step.instruction)) functions.add(target);
    }
    if (functions.size > MAX_FUNCTIONS) return true;
  }
  return false;
}
