import { bit } from "../../../core/bits.js";
import { MILLISECOND, NEVER, type Picoseconds, SECOND } from "../../../core/time.js";
import { type Limits, listening, observe } from "../../observe.js";
import type { CallStack } from "../../stack/call-stack.js";
import { findStall, type Stall } from "../../stuck.js";
import type { Watch } from "../detector.js";
import { Branches } from "./branches.js";
import { Countdowns } from "./countdowns.js";
import { type DataSource, isClosed, sourceOf, sourceOfLoad } from "./data-sources.js";
import type { History } from "./history.js";
import { type Trial, timeWorth } from "./trial.js";

/**
 * What must never change for the firmware to be stuck: the `loop` alone, whatever the handlers do; the `program` as a
 * whole; or just the state of a `receiver`, while the program goes about its work.
 */
type Scope = "loop" | "program" | "receiver";

const CLOSE_LOOK: Limits = { duration: 4 * SECOND, instructions: 600_000 };
const SECOND_LOOK: Limits = { duration: 2 * SECOND, instructions: 100_000 };
const LONG_RUN_INSTRUCTIONS = 10e6;
/** Entering a handler costs far more than other instructions do. */
const LONG_STORM_INSTRUCTIONS = 2e6;
/** However costly the loop, computations and slow interrupts get this long to end a wait. */
const SHORTEST_WAIT = 2 * SECOND;
/** A growing number draws closer to its next digit, and that ends no wait. */
const FORMATS_NUMBERS = /printf|^_*[uil]+toa$/;
const RTCC_ALRMEN = bit(15);

/** A close look at firmware that seems stuck, and then the test of whether it stays so. */
export class Inquiry {
  readonly stall: Stall;
  /** At `stall.pc`. */
  readonly stack: CallStack;
  /** Who can change what the loop reads. */
  readonly loopReads: ReadonlySet<DataSource>;
  /** The same for all code, handlers too. */
  readonly programReads = new Set<DataSource>();
  /** The loop's branches that have never gone the other way. */
  readonly exits: readonly number[];
  /** Whether every turn of the loop is the same. */
  readonly onlyWaits: boolean;

  private readonly countdowns: Countdowns;
  private readonly branches: Branches;
  private readonly watchdogDeadlines: readonly Picoseconds[];

  constructor(
    private readonly watch: Watch,
    private readonly history: History,
    private readonly trial: Trial,
  ) {
    const { machine, target } = watch;
    const { program } = target.image;
    this.countdowns = new Countdowns(machine);
    this.branches = new Branches(watch);
    this.watchdogDeadlines = watchdogDeadlines(watch);
    const loaded = new Set<number>();
    const noteLoad = (address: number): void => {
      if (!loaded.has(address)) this.programReads.add(sourceOfLoad(machine, program, address));
      loaded.add(address);
    };
    this.stall = listening([machine.chip.signals.load.listen(noteLoad)], () =>
      findStall(machine, { limits: CLOSE_LOOK, see: (instruction, pc) => this.countdowns.see(instruction, pc) }),
    );
    const { code, reads } = this.stall;
    const { oneWay, bothWays } = this.branches.sorted();
    this.loopReads = new Set(reads.map((address) => sourceOf(machine, program, address)));
    this.exits = oneWay.filter((pc) => code.has(pc));
    this.onlyWaits = !bothWays.some((pc) => code.has(pc));
    this.stack = trial.isOver ? watch.stacks.capture() : stackAt(watch, this.stall);
  }

  /** Whether no input can change anything that the loop reads. */
  get isClosed(): boolean {
    return [...this.loopReads].every(isClosed);
  }

  /** Runs on for long, and looks for any reason to think that the stall may end even later. */
  lasts(scope: Scope): boolean {
    const { machine, target } = this.watch;
    const { countdowns } = this;
    const matters = (pc: number): boolean =>
      (scope !== "loop" || this.stall.code.has(pc)) &&
      !FORMATS_NUMBERS.test(target.image.program.functionAt(pc)?.name ?? "");
    const end = machine.time + this.horizon();
    if (countdowns.outlast(end, matters)) return false;
    for (let step = MILLISECOND; machine.time < end; step *= 4) {
      if (!this.trial.passes(Math.min(step, end - machine.time)) || (scope === "loop" && this.hasLeftLoop()))
        return false;
    }
    countdowns.forgetMoving();
    observe(machine, SECOND_LOOK, (instruction, pc) => countdowns.see(instruction, pc));
    if (this.trial.isOver || countdowns.outlast(machine.time, matters) || this.awaitsHardware()) return false;
    return scope === "receiver" || this.branches.sorted().oneWay.every((pc) => !matters(pc) || countdowns.knows(pc));
  }

  private horizon(): Picoseconds {
    const { kind, cost } = this.stall;
    const shortest = kind === "loop" && (!this.isClosed || this.exits.length > 0) ? SHORTEST_WAIT : 0;
    const instructions = kind === "storm" ? LONG_STORM_INSTRUCTIONS : LONG_RUN_INSTRUCTIONS;
    return Math.min(Math.max(timeWorth(instructions, cost), shortest), this.timeToMissedMatch() / 2);
  }

  /** That Count comes round to Compare again in the end does not mend the firmware's time. */
  private timeToMissedMatch(): Picoseconds {
    const { coreTimer } = this.watch.machine.chip.cpu.cp0;
    const period = this.history.hasMissedCompare ? coreTimer.ramp()?.period : undefined;
    return period === undefined ? NEVER : 2 * Math.floor(((coreTimer.compare - coreTimer.count) >>> 1) * period);
  }

  private hasLeftLoop(): boolean {
    const { bothWays } = this.branches.sorted();
    return this.exits.some((pc) => bothWays.includes(pc));
  }

  /** A watchdog that nothing clears will reset the chip, and an alarm clock may be set for any day. */
  private awaitsHardware(): boolean {
    const deadlines = watchdogDeadlines(this.watch);
    const isUncleared = deadlines.some((time, index) => time !== NEVER && time === this.watchdogDeadlines[index]);
    return isUncleared || this.watch.machine.chip.registers.named("RTCALRM").has(RTCC_ALRMEN);
  }
}

export function watchdogDeadlines({ machine }: Watch): Picoseconds[] {
  return machine.chip.watchdogTimers.map((timer) => machine.time + timer.timeLeft);
}

/** Runs on to the branch of the loop, so that the stack is the same wherever in it the machine was. */
export function stackAt({ machine, stacks }: Watch, { kind, pc, cost }: Stall): CallStack {
  if (kind !== "halted") {
    listening([machine.hook(pc, () => machine.stop())], () => machine.runUntil(machine.time + cost.duration));
  }
  return stacks.capture();
}
