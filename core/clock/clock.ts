import type { Real } from "../memory/cells.js";
import type { State } from "../memory/state.js";
import { Signal } from "../signal.js";
import { NEVER, type Picoseconds } from "../time.js";
import type { Scheduler } from "./scheduler.js";

/** A value that rises by one at `nextAt` and every `period` from then on, `stepsLeft` times before it wraps. */
export interface Ramp {
  readonly period: Picoseconds;
  readonly nextAt: Picoseconds;
  readonly stepsLeft: number;
}

/** One branch of the clock tree. */
export class Clock {
  /** The period is about to change, and has changed. */
  readonly changing = new Signal();
  readonly changed = new Signal();

  private readonly currentPeriod: Real;
  private readonly changedAt: Real;
  private readonly cyclesAtChange: Real;

  constructor(
    /** Not zero, and different for each clock. */
    readonly id: number,
    state: State,
    private readonly scheduler: Scheduler,
  ) {
    this.currentPeriod = state.real(NEVER, "board");
    this.changedAt = state.real(0, "board");
    this.cyclesAtChange = state.real(0, "board");
  }

  /** `NEVER` while the clock stands still. */
  get period(): Picoseconds {
    return this.currentPeriod.value;
  }

  set period(period: Picoseconds) {
    if (period === this.period) return;
    this.changing.emit();
    this.cyclesAtChange.value = this.cycles;
    this.changedAt.value = this.scheduler.now;
    this.currentPeriod.value = period;
    this.changed.emit();
  }

  get isRunning(): boolean {
    return this.period !== NEVER;
  }

  /** Whole cycles since the beginning of time. */
  get cycles(): number {
    return this.cyclesAtChange.value + Math.floor((this.scheduler.now - this.changedAt.value) / this.period);
  }

  /** When `cycles` reaches the given count, if the period stays as it is. */
  timeOfCycle(cycle: number): Picoseconds {
    return this.isRunning ? this.changedAt.value + (cycle - this.cyclesAtChange.value) * this.period : NEVER;
  }
}
