import { ControlWord } from "../memory/layout.js";
import type { Lifetime, State } from "../memory/state.js";
import { NEVER, type Picoseconds } from "../time.js";

const MAX_TIMERS = 192;
const BUDGET = ControlWord.budget;
// Places in `clock`. Every event passes through here, and one array is much quicker than a cell for each.
const SLICE_START = 0;
const INSTRUCTIONS_BEFORE_SLICE = 1;
const INSTRUCTION_TIME = 2;
const NEXT_DEADLINE = 3;
const NEXT_TIMER = 4;

/**
 * Virtual time and the deadlines in it. The CPU runs in slices: it gets a budget of instructions that reaches up to
 * the next deadline, and the time within a slice follows from how much of the budget is left.
 */
export class Scheduler {
  /** How often something has looked at the time, modulo 2^30. A loop that does so cannot be skipped blindly. */
  timeReads = 0;
  /** How many timers have fired. Like `timeReads`, it is no machine state, and only its differences mean anything. */
  firings = 0;
  /** The deadline of each timer. */
  readonly deadlines: Float64Array;

  private readonly words: Int32Array;
  private readonly clock: Float64Array;
  /** A bit for each timer that has a deadline. */
  private readonly armed: Int32Array;
  private readonly timers: { readonly fire: () => void; readonly lifetime: Lifetime }[] = [];
  private granted = 0;

  constructor(state: State) {
    this.words = state.words;
    this.clock = state.realArray(NEXT_TIMER + 1, "board");
    this.clock[NEXT_DEADLINE] = NEVER;
    this.deadlines = state.realArray(MAX_TIMERS, "board", NEVER);
    this.armed = state.wordArray(MAX_TIMERS / 32, "board");
  }

  /** When the current instruction began. While a timer fires: its deadline. */
  get now(): Picoseconds {
    this.timeReads = (this.timeReads + 1) & 0x3fffffff;
    return this.time;
  }

  /** `now` for observers and the execution engine, whose looking changes nothing in the chip. */
  get time(): Picoseconds {
    const { clock } = this;
    return clock[SLICE_START] + (this.granted - this.words[BUDGET]) * clock[INSTRUCTION_TIME];
  }

  get instructions(): number {
    return this.clock[INSTRUCTIONS_BEFORE_SLICE] + this.granted - this.words[BUDGET];
  }

  get nextDeadline(): Picoseconds {
    return this.clock[NEXT_DEADLINE];
  }

  /** The time that one instruction takes; zero while the CPU has no clock. */
  get instructionTime(): Picoseconds {
    return this.clock[INSTRUCTION_TIME];
  }

  set instructionTime(period: Picoseconds) {
    this.endSlice();
    this.clock[INSTRUCTION_TIME] = period;
  }

  /** The words of the state that hold the time and the deadlines, as a range of indices. */
  get timeWords(): readonly [start: number, end: number] {
    return [this.clock.byteOffset / 4, this.armed.byteOffset / 4];
  }

  /** Timers with equal deadlines fire in the order in which they were added. */
  addTimer(fire: () => void, lifetime: Lifetime): number {
    if (this.timers.length === MAX_TIMERS) throw new RangeError("out of timers");
    return this.timers.push({ fire, lifetime }) - 1;
  }

  setDeadline(timer: number, deadline: Picoseconds): void {
    const { clock, deadlines } = this;
    if (deadline === deadlines[timer]) return;
    deadlines[timer] = deadline;
    if (deadline === NEVER) this.armed[timer >> 5] &= ~(1 << timer);
    else this.armed[timer >> 5] |= 1 << timer;

    if (deadline < clock[NEXT_DEADLINE]) {
      clock[NEXT_DEADLINE] = deadline;
      clock[NEXT_TIMER] = timer;
      if (this.granted > 0) this.shortenSlice();
    } else if (timer === clock[NEXT_TIMER] || deadline === clock[NEXT_DEADLINE]) this.findNextTimer();
  }

  nextDeadlineBesides(timers: readonly number[]): Picoseconds {
    const { deadlines } = this;
    let next = NEVER;
    for (let timer = 0; timer < this.timers.length; timer++) {
      if (deadlines[timer] < next && !timers.includes(timer)) next = deadlines[timer];
    }
    return next;
  }

  cancelAll(lifetime: Lifetime): void {
    this.timers.forEach((timer, index) => {
      if (timer.lifetime === lifetime) this.setDeadline(index, NEVER);
    });
  }

  /** Fires the earliest timer if it is due, and tells whether it was. Only between slices. */
  fireNext(): boolean {
    const { clock } = this;
    const present = clock[SLICE_START];
    if (clock[NEXT_DEADLINE] > present) return false;
    const timer = clock[NEXT_TIMER] | 0;
    // Seen from its own deadline, a periodic timer does not drift.
    clock[SLICE_START] = clock[NEXT_DEADLINE];
    this.deadlines[timer] = NEVER;
    this.armed[timer >> 5] &= ~(1 << timer);
    this.findNextTimer();
    this.firings++;
    this.timers[timer].fire();
    clock[SLICE_START] = present;
    return true;
  }

  /** Ends the present slice, and grants the instructions that begin before `limit` and the next deadline. */
  beginSlice(limit: Picoseconds, mostInstructions: number): void {
    const { clock } = this;
    this.endSlice();
    const timeLeft = Math.min(limit, clock[NEXT_DEADLINE]) - clock[SLICE_START];
    this.granted = Math.max(0, Math.min(Math.ceil(timeLeft / clock[INSTRUCTION_TIME]), mostInstructions)) | 0;
    this.words[BUDGET] = this.granted;
  }

  /** Makes the CPU return to the machine's main loop after the current instruction. */
  endSlice(): void {
    const executed = this.granted - this.words[BUDGET];
    this.granted = 0;
    this.words[BUDGET] = 0;
    this.skipInstructions(executed);
  }

  skipInstructions(count: number): void {
    const { clock } = this;
    clock[INSTRUCTIONS_BEFORE_SLICE] += count;
    clock[SLICE_START] += count * clock[INSTRUCTION_TIME];
  }

  /** Lets time pass while the CPU is halted. Only between slices. */
  waitUntil(time: Picoseconds): void {
    this.clock[SLICE_START] = time;
  }

  private shortenSlice(): void {
    const { clock } = this;
    const excess = this.granted - Math.ceil((clock[NEXT_DEADLINE] - clock[SLICE_START]) / clock[INSTRUCTION_TIME]);
    if (excess >= this.words[BUDGET]) this.endSlice();
    else if (excess > 0) {
      this.granted -= excess | 0;
      this.words[BUDGET] -= excess;
    }
  }

  private findNextTimer(): void {
    const { armed, deadlines, clock } = this;
    let next = 0;
    let nextDeadline = NEVER;
    for (let group = 0; group < armed.length; group++) {
      for (let rest = armed[group]; rest !== 0; rest &= rest - 1) {
        const timer = 32 * group + 31 - Math.clz32(rest & -rest);
        if (deadlines[timer] >= nextDeadline) continue;
        next = timer;
        nextDeadline = deadlines[timer];
      }
    }
    clock[NEXT_DEADLINE] = nextDeadline;
    clock[NEXT_TIMER] = next;
  }
}
