import type { Real } from "../memory/cells.js";
import { ControlWord } from "../memory/layout.js";
import type { Lifetime, State } from "../memory/state.js";
import { NEVER, type Picoseconds } from "../time.js";

const MAX_TIMERS = 192;

/**
 * Virtual time and the deadlines in it. The CPU runs in slices: it gets a budget of instructions that reaches up to
 * the next deadline, and the time within a slice follows from how much of the budget is left.
 */
export class Scheduler {
  /** How often something has looked at the time. A loop that does so cannot be skipped blindly. */
  timeReads = 0;
  /** The deadline of each timer. */
  readonly deadlines: Float64Array;

  private readonly words: Int32Array;
  private readonly sliceStart: Real;
  private readonly instructionsBeforeSlice: Real;
  private readonly cpuPeriod: Real;
  private readonly earliest: Real;
  /** A bit for each timer that has a deadline. */
  private readonly armed: Int32Array;
  private readonly timers: { readonly fire: () => void; readonly lifetime: Lifetime }[] = [];
  private granted = 0;

  constructor(state: State) {
    this.words = state.words;
    this.sliceStart = state.real(0, "board");
    this.instructionsBeforeSlice = state.real(0, "board");
    this.cpuPeriod = state.real(0, "board");
    this.earliest = state.real(NEVER, "board");
    this.deadlines = state.realArray(MAX_TIMERS, "board", NEVER);
    this.armed = state.wordArray(MAX_TIMERS / 32, "board");
  }

  /** When the current instruction began. While a timer fires: its deadline. */
  get now(): Picoseconds {
    this.timeReads++;
    return this.time;
  }

  /** `now` for observers and the execution engine, whose looking changes nothing in the chip. */
  get time(): Picoseconds {
    return this.sliceStart.value + (this.granted - this.words[ControlWord.budget]) * this.cpuPeriod.value;
  }

  get instructions(): number {
    return this.instructionsBeforeSlice.value + this.granted - this.words[ControlWord.budget];
  }

  get nextDeadline(): Picoseconds {
    return this.earliest.value;
  }

  /** The time that one instruction takes; zero while the CPU has no clock. */
  get instructionTime(): Picoseconds {
    return this.cpuPeriod.value;
  }

  set instructionTime(period: Picoseconds) {
    this.endSlice();
    this.cpuPeriod.value = period;
  }

  /** The words of the state that hold the time and the deadlines, as a range of indices. */
  get timeWords(): readonly [start: number, end: number] {
    return [2 * this.sliceStart.index, this.armed.byteOffset / 4];
  }

  /** Timers with equal deadlines fire in the order in which they were added. */
  addTimer(fire: () => void, lifetime: Lifetime): number {
    if (this.timers.length === MAX_TIMERS) throw new RangeError("out of timers");
    return this.timers.push({ fire, lifetime }) - 1;
  }

  setDeadline(timer: number, deadline: Picoseconds): void {
    const previous = this.deadlines[timer];
    if (deadline === previous) return;
    this.deadlines[timer] = deadline;
    if (deadline === NEVER) this.armed[timer >> 5] &= ~(1 << timer);
    else this.armed[timer >> 5] |= 1 << timer;

    if (deadline < this.earliest.value) {
      this.earliest.value = deadline;
      if (deadline < this.sliceStart.value + this.granted * this.cpuPeriod.value) this.endSlice();
    } else if (previous === this.earliest.value) {
      const next = this.earliestTimer();
      this.earliest.value = next < 0 ? NEVER : this.deadlines[next];
    }
  }

  cancelAll(lifetime: Lifetime): void {
    this.timers.forEach((timer, index) => {
      if (timer.lifetime === lifetime) this.setDeadline(index, NEVER);
    });
  }

  /** Fires the earliest timer if it is due, and tells whether it was. Only between slices. */
  fireNext(): boolean {
    const present = this.sliceStart.value;
    const deadline = this.earliest.value;
    if (deadline > present) return false;
    const timer = this.earliestTimer();
    this.setDeadline(timer, NEVER);
    // Seen from its own deadline, a periodic timer does not drift.
    this.sliceStart.value = deadline;
    this.timers[timer].fire();
    this.sliceStart.value = present;
    return true;
  }

  beginSlice(budget: number): void {
    this.granted = budget;
    this.words[ControlWord.budget] = budget;
  }

  /** Makes the CPU return to the machine's main loop after the current instruction. */
  endSlice(): void {
    const executed = this.granted - this.words[ControlWord.budget];
    this.beginSlice(0);
    this.skipInstructions(executed);
  }

  skipInstructions(count: number): void {
    this.instructionsBeforeSlice.value += count;
    this.sliceStart.value += count * this.cpuPeriod.value;
  }

  /** Lets time pass while the CPU is halted. Only between slices. */
  waitUntil(time: Picoseconds): void {
    this.sliceStart.value = time;
  }

  private earliestTimer(): number {
    const { armed, deadlines } = this;
    let earliest = -1;
    let earliestDeadline = NEVER;
    for (let group = 0; group < armed.length; group++) {
      for (let rest = armed[group]; rest !== 0; rest &= rest - 1) {
        const timer = 32 * group + 31 - Math.clz32(rest & -rest);
        if (deadlines[timer] >= earliestDeadline) continue;
        earliest = timer;
        earliestDeadline = deadlines[timer];
      }
    }
    return earliest;
  }
}
