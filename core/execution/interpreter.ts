import type { Chip } from "../chip.js";
import { type Coverage, Edge } from "../coverage.js";
import type { Cpu } from "../cpu/cpu.js";
import { CpuException } from "../cpu/exception.js";
import { Gpr } from "../cpu/instruction.js";
import { instructionSize } from "../cpu/instruction-bits.js";
import { toPhysical } from "../memory/address-map.js";
import { ControlWord, CpuWord } from "../memory/layout.js";
import type { Code } from "./code.js";
import type { Site } from "./site.js";

const { pc: PC, branchSize: BRANCH_SIZE, branchTarget: BRANCH_TARGET } = CpuWord;
const BUDGET = ControlWord.budget;

/** Executes one instruction at a time. It defines what compiled code must do. */
export class Interpreter {
  private readonly words: Int32Array;
  private readonly cpu: Cpu;
  private readonly coverage: Coverage;

  constructor(
    private readonly chip: Chip,
    private readonly code: Code,
  ) {
    this.words = chip.state.words;
    this.cpu = chip.cpu;
    this.coverage = chip.coverage;
  }

  /** The instruction at the program counter. If it cannot be fetched, the exception is taken instead. */
  fetch(previous?: Site): Site | undefined {
    const pc = this.words[PC];
    const guess = previous?.successor;
    if (guess !== undefined && guess.pc === pc && guess.isValid) return guess;
    try {
      const site = this.code.fetch(pc);
      if (previous && site.firstOffset >= 0) previous.successor = site;
      return site;
    } catch (thrown) {
      this.abandon(thrown);
      return undefined;
    }
  }

  /** Executes the instruction at the program counter, which takes one from the budget. */
  step(site: Site): void {
    const { words, cpu } = this;
    const { instruction } = site;
    cpu.nextPc = words[BRANCH_SIZE] === 0 ? (site.pc + instruction.size) | 0 : words[BRANCH_TARGET];
    try {
      const result = instruction.execute(cpu, instruction);
      if (instruction.flow === "next") {
        words[PC] = cpu.nextPc;
        words[BRANCH_SIZE] = 0;
        words[BRANCH_TARGET] = 0;
      } else {
        this.transfer(site, Boolean(result));
      }
      words[Gpr.zero] = 0;
      words[BUDGET]--;
    } catch (thrown) {
      this.abandon(thrown);
    }
  }

  private abandon(thrown: unknown): void {
    if (!(thrown instanceof CpuException)) throw thrown;
    this.words[Gpr.zero] = 0;
    this.cpu.cp0.takeException(thrown);
    this.chip.scheduler.endSlice();
    this.words[BUDGET]--;
  }

  private transfer(site: Site, conditionHolds: boolean): void {
    const { words } = this;
    const { flow, slot, size, rd, link, target } = site.instruction;
    const following = (site.pc + size) | 0;
    const isTaken = flow !== "branch" || conditionHolds;
    if (flow === "branch") this.coverage.count(isTaken ? site.takenCounter : site.notTakenCounter);
    const destination = flow === "indirect" ? this.followRegister(site) : target;
    words[rd] = link;

    const runsSlot = slot === "delay" || (slot === "likely" && isTaken);
    const next = isTaken ? destination : slot === "none" ? following : this.after(following);
    words[PC] = runsSlot ? following : next;
    words[BRANCH_SIZE] = runsSlot ? size : 0;
    words[BRANCH_TARGET] = runsSlot ? next : 0;
  }

  /** Returns are not coverage: they go where the call came from. */
  private followRegister(site: Site): number {
    const { rs, rd, immediate } = site.instruction;
    const target = this.words[rs];
    this.words[Gpr.sp] += immediate;
    if (rs !== Gpr.ra || rd !== Gpr.zero) {
      const counter = site.targets?.get(target) ?? this.learnTarget(site, target);
      if (counter >= 0) this.coverage.count(counter);
    }
    return target;
  }

  /** A wild jump gets no counter, or a fuzzer would take each wild address for progress. */
  private learnTarget(site: Site, target: number): number {
    if (this.chip.bus.offsetOf(toPhysical(target)) < 0) return -1;
    const counter = this.coverage.counterFor(target, Edge.arrival);
    site.targets ??= new Map();
    site.targets.set(target, counter);
    return counter;
  }

  /** The address after the delay slot at `pc`. */
  private after(pc: number): number {
    if ((pc & 1) === 0) return (pc + 4) | 0;
    return (pc + instructionSize(pc, this.chip.bus.peek(this.cpu.cp0.probe(pc & ~1) ?? -1, 2) ?? 0)) | 0;
  }
}
