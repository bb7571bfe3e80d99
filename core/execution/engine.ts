import type { Chip } from "../chip.js";
import { Compiler } from "../compiler/compiler.js";
import { Edge } from "../coverage.js";
import { IdleLoops } from "../idle/idle-loops.js";
import type { Stepper } from "../idle/prover.js";
import type { Real } from "../memory/cells.js";
import { ControlWord, CpuWord, MAX_IDLE_LOOPS } from "../memory/layout.js";
import type { Picoseconds } from "../time.js";
import { Code } from "./code.js";
import { Interpreter } from "./interpreter.js";
import { NOT_COMPILED, type Site } from "./site.js";

/** V8 replaces a function by its optimized code only between calls, so compiled code must return now and then. */
const MAX_SLICE = 1 << 18;
/** A call, a return or a loop heats a site this much more than a forward branch does. */
const LANDING_HEAT = 8;
/** So close to a deadline, code is interpreted for want of budget and not for want of compiling. */
const MIN_BUDGET_TO_HEAT = 48;
/** Code that is compiled already must get this much hotter for a second copy, which only adds a way into it. */
const COPY_RELUCTANCE = 4;
const SLICE_EFFORT = 200;
const BUDGET = ControlWord.budget;

/** Runs the CPU from one deadline to the next, by the fastest means that is exact. */
export class Engine implements Stepper {
  readonly code: Code;
  compiles = true;
  skipsIdleLoops = true;
  /** How often the interpreter comes to a call, return or loop before it is compiled. */
  compileThreshold = 200;
  isStopRequested = false;
  /**
   * The work done so far, in compiled instructions or their like. It depends on what this engine has learnt, so only
   * machines with the very same past agree on it.
   */
  effort = 0;

  private readonly words: Int32Array;
  private readonly interpreter: Interpreter;
  private readonly compiler: Compiler;
  private readonly idleLoops: IdleLoops;
  /** An observed run starts without memories of earlier ones, so that it always sees the same instructions. */
  private observedIdleLoops: IdleLoops | undefined;
  /** The instruction count at which hooks last ran, so that a run that a hook stopped can go on. */
  private readonly hooksRanAt: Real;
  private limit: Picoseconds = 0;
  private hasEnteredHandler = false;

  constructor(private readonly chip: Chip) {
    this.words = chip.state.words;
    this.code = new Code(chip);
    this.interpreter = new Interpreter(chip, this.code);
    this.compiler = new Compiler(chip, this.code, this.interpreter);
    this.hooksRanAt = chip.state.real(-1, "observer");
    this.idleLoops = new IdleLoops(chip, this, {
      countdowns: this.words.subarray(ControlWord.idleCountdowns, ControlWord.idleCountdowns + MAX_IDLE_LOOPS),
      keepsProofs: true,
      maxSearchPause: 16384,
      onNewLoop: (head, number) => this.code.markIdleLoop(head, ControlWord.idleCountdowns + number),
    });
    this.code.siteChanged.listen(() => this.idleLoops.forgetProofs());
    this.code.hookAdded.listen(() => this.idleLoops.forgetProofs());
  }

  /** True while no instruction can run: after `wait`, without a clock, or while flash is busy. */
  get isHalted(): boolean {
    const { cpu, scheduler } = this.chip;
    return cpu.cp0.waiting.value || cpu.stalled.value || scheduler.instructionTime === 0;
  }

  afterRestore(): void {
    this.observedIdleLoops = undefined;
  }

  /** Enters the interrupt or NMI that is due, if it is not held up by a delay slot. */
  takeInterrupt(): void {
    const { cpu, coverage } = this.chip;
    if (cpu.isInDelaySlot) return;
    cpu.cp0.takeInterrupt();
    coverage.count(coverage.counterFor(cpu.pc, Edge.arrival));
    this.hasEnteredHandler = true;
  }

  /** Runs for a while, and begins no instruction at or after `limit` or a deadline. */
  run(limit: Picoseconds): void {
    const { scheduler, signals, cpu } = this.chip;
    const { needsInterpreter } = cpu.cp0;
    const isObserved = signals.instruction.hasListeners || signals.load.hasListeners || signals.store.hasListeners;
    const idleLoops = this.skipsIdleLoops && !needsInterpreter ? this.idleLoopsFor(isObserved) : undefined;
    this.limit = limit;
    const start = scheduler.instructions - (idleLoops?.skipped ?? 0);

    if (idleLoops && idleLoops.untilSearch <= 0) idleLoops.search(limit);
    else {
      this.beginSlice(Math.min(idleLoops?.untilSearch ?? MAX_SLICE, MAX_SLICE));
      if (isObserved) this.runObserved(idleLoops);
      else this.runUnobserved(idleLoops, this.compiles && !needsInterpreter);
    }
    scheduler.endSlice();
    const executed = scheduler.instructions - (idleLoops?.skipped ?? 0) - start;
    if (idleLoops) idleLoops.untilSearch -= executed;
    this.effort += executed + SLICE_EFFORT;
  }

  next(beforeInterrupt: () => void): Site | undefined {
    if (this.words[BUDGET] <= 0 && !this.resume(beforeInterrupt)) return undefined;
    const site = this.interpreter.fetch();
    if (!site?.hooks) return site;
    return site.hooks.every((hook) => hook.isPassive) && this.runHooks(site) ? site : undefined;
  }

  execute(site: Site): void {
    const { instruction } = this.chip.signals;
    if (instruction.hasListeners) instruction.emit(site.instruction, site.pc);
    this.interpreter.step(site);
  }

  private idleLoopsFor(isObserved: boolean): IdleLoops {
    if (!isObserved) return this.idleLoops;
    this.observedIdleLoops ??= new IdleLoops(this.chip, this, {
      countdowns: new Int32Array(256),
      keepsProofs: false,
      maxSearchPause: 4,
    });
    return this.observedIdleLoops;
  }

  private beginSlice(most: number): void {
    const { scheduler, cpu } = this.chip;
    this.code.revalidate();
    this.compiler.dropOutdated();
    // An interrupt that is still due waits for a delay slot to end.
    scheduler.beginSlice(this.limit, cpu.isInDelaySlot && cpu.cp0.isInterruptDue ? 1 : most);
  }

  /** Begins another slice, if nothing from outside the CPU is due. */
  private resume(beforeInterrupt: () => void): boolean {
    const { scheduler, cpu, pendingReset } = this.chip;
    const isDue = scheduler.time >= Math.min(this.limit, scheduler.nextDeadline);
    if (isDue || pendingReset || this.isStopRequested || this.isHalted || cpu.cp0.needsInterpreter) return false;
    if (cpu.cp0.isInterruptDue) {
      beforeInterrupt();
      this.takeInterrupt();
    }
    this.beginSlice(MAX_SLICE);
    return !this.isStopRequested;
  }

  private runObserved(idleLoops: IdleLoops | undefined): void {
    const { words } = this;
    for (let site: Site | undefined; words[BUDGET] > 0; ) {
      const hasJumped = !site || words[CpuWord.pc] !== site.pc + site.instruction.size;
      const loop =
        hasJumped && words[CpuWord.branchSize] === 0 ? idleLoops?.numberOfLoopAt(words[CpuWord.pc]) : undefined;
      if (loop !== undefined && idleLoops?.visit(loop, this.limit)) return;
      site = this.interpreter.fetch(site);
      if (site && (!site.hooks || this.runHooks(site))) this.execute(site);
    }
  }

  private runUnobserved(idleLoops: IdleLoops | undefined, compiles: boolean): void {
    const { words, interpreter, compiler } = this;
    let heat = this.hasEnteredHandler ? LANDING_HEAT : 1;
    this.hasEnteredHandler = false;
    for (let site: Site | undefined; words[BUDGET] > 0; ) {
      site = interpreter.fetch(site);
      if (!site) continue;
      const isInSlot = words[CpuWord.branchSize] !== 0;
      const loop = site.idleCountdown - ControlWord.idleCountdowns;
      if (loop >= 0 && !isInSlot && idleLoops?.visit(loop, this.limit)) return;
      if (site.isStop && !this.passesStop(site)) continue;

      if (compiles && !isInSlot) {
        if (site.entry === NOT_COMPILED && heat !== 0) this.warm(site, heat);
        if (site.entry !== NOT_COMPILED && words[BUDGET] >= site.entryBudget) {
          heat = compiler.run(site) ? LANDING_HEAT : 1;
          continue;
        }
      }
      site.observeAccess(words);
      interpreter.step(site);
      if (!isInSlot) heat = heatAfter(site);
    }
  }

  /** Code that got hot by forward branches and stops alone is in the middle of a function that is compiled already. */
  private warm(site: Site, heat: number): void {
    const threshold = this.compileThreshold * LANDING_HEAT;
    if (site.firstOffset < 0 || (this.words[BUDGET] < MIN_BUDGET_TO_HEAT && threshold > 0)) return;
    site.heat += heat;
    if (site.heat < threshold || (site.heat < COPY_RELUCTANCE * threshold && this.compiler.covers(site))) return;
    site.heat = Number.MIN_SAFE_INTEGER;
    this.compiler.compile(site, heat < LANDING_HEAT && threshold > 0);
  }

  private passesStop(site: Site): boolean {
    if (site.hooks) return this.runHooks(site);
    this.code.noteNeedlessStop(site);
    return site.isValid;
  }

  /** Tells whether the instruction is still the one to execute. */
  private runHooks(site: Site): boolean {
    const { scheduler, cpu } = this.chip;
    if (this.hooksRanAt.value === scheduler.instructions) return true;
    for (const hook of site.hooks ?? []) hook.run();
    if (cpu.pc !== site.pc) return false;
    this.hooksRanAt.value = scheduler.instructions;
    return this.words[BUDGET] > 0;
  }
}

function heatAfter({ instruction, pc }: Site): number {
  const { flow, target, rd } = instruction;
  if (flow === "next") return 0;
  return flow === "indirect" || rd !== 0 || target <= pc || target - pc > 1024 ? LANDING_HEAT : 1;
}
