import { decode } from "../../core/cpu/decode.js";
import { disassemble } from "../../core/cpu/disassemble.js";
import type { Instruction } from "../../core/cpu/instruction.js";
import { withoutIsaBit } from "../../core/image/addresses.js";
import type { Machine } from "../../core/machine.js";
import { MemoryReader } from "../stack/memory-reader.js";

const ERASED = 0xffff;

/** Reads instructions from a machine that has started up, and so holds the functions that run from RAM. */
export class CodeReader {
  private readonly memory: MemoryReader;

  constructor(private readonly machine: Machine) {
    this.memory = new MemoryReader(machine.chip);
  }

  /** Nothing for erased flash, and for bits that are no instruction. */
  instructionAt(pc: number): Instruction | undefined {
    const halves = this.halvesAt(pc);
    if (!halves || halves.every((half) => half === ERASED)) return undefined;
    const instruction = decode(pc | 0, ...halves, this.machine.chip.part.family);
    return instruction.name === "reserved" ? undefined : instruction;
  }

  textAt(pc: number): string {
    const halves = this.halvesAt(pc);
    return halves ? disassemble(pc | 0, ...halves, this.machine.chip.part.family) : "";
  }

  private halvesAt(pc: number): [number, number] | undefined {
    const address = withoutIsaBit(pc);
    const first = (pc & 3) === 2 ? undefined : this.memory.read(address, 2);
    return first === undefined ? undefined : [first, this.memory.read(address + 2, 2) ?? 0];
  }
}
