import type { Chip } from "../chip.js";
import type { Real } from "../memory/cells.js";
import { ControlWord } from "../memory/layout.js";
import type { Picoseconds } from "../time.js";
import { Code } from "./code.js";
import { Interpreter } from "./interpreter.js";
import type { Site } from "./site.js";

const MAX_SLICE = 1 << 18;

/** Runs the CPU from one deadline to the next. */
export class Engine {
  readonly code: Code;
  compiles = true;
  skipsIdleLoops = true;

  private readonly interpreter: Interpreter;
  /** The instruction count at which hooks last ran, so that a run that a hook stopped can go on. */
  private readonly hooksRanAt: Real;

  constructor(private readonly chip: Chip) {
    this.code = new Code(chip);
    this.interpreter = new Interpreter(chip, this.code);
    this.hooksRanAt = chip.state.real(-1, "observer");
  }

  /** Executes at least one instruction or hook, and no instruction that begins at or after `until`. */
  runSlice(until: Picoseconds): void {
    const { scheduler, state, signals } = this.chip;
    this.code.revalidate();
    scheduler.beginSlice(Math.min(Math.ceil((until - scheduler.time) / scheduler.instructionTime), MAX_SLICE));
    while (state.words[ControlWord.budget] > 0) {
      const site = this.interpreter.fetch();
      if (!site || (site.hooks && !this.runHooks(site))) continue;
      if (signals.instruction.hasListeners) signals.instruction.emit(site.instruction, site.pc);
      if (state.words[ControlWord.budget] > 0) this.interpreter.step(site);
    }
    scheduler.endSlice();
  }

  /** Tells whether the instruction is still the one to execute. */
  private runHooks(site: Site): boolean {
    const { scheduler, cpu, state } = this.chip;
    if (this.hooksRanAt.value === scheduler.instructions) return true;
    for (const hook of site.hooks ?? []) hook.run();
    if (cpu.pc !== site.pc) return false;
    this.hooksRanAt.value = scheduler.instructions;
    return state.words[ControlWord.budget] > 0;
  }
}
