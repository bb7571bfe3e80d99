import type { Chip } from "../chip.js";
import { CpuWord } from "../memory/layout.js";
import type { Picoseconds } from "../time.js";

/** Tells whether a turn of a loop that reaches into CP0 or a peripheral has left them as they were. */
export class ChipChanges {
  private before = new Int32Array(0);
  private now = this.before;
  /** The same words in pairs, which are quicker to compare. */
  private pairsBefore = new BigInt64Array(0);
  private readonly pairsNow: BigInt64Array;
  private readonly deadlines: Float64Array;

  constructor(private readonly chip: Chip) {
    this.deadlines = chip.scheduler.deadlines.slice();
    this.pairsNow = new BigInt64Array(chip.state.memory.buffer);
  }

  remember(): void {
    const { state, scheduler } = this.chip;
    if (this.before.length < state.chipCellCount) {
      this.pairsBefore = new BigInt64Array(Math.ceil(state.chipCellCount / 2));
      this.before = new Int32Array(this.pairsBefore.buffer);
      this.now = state.words.subarray(0, this.before.length);
    }
    this.before.set(this.now);
    this.deadlines.set(scheduler.deadlines);
  }

  /**
   * Undefined if anything has changed. Otherwise the timers that each turn puts off by its own duration, as clearing
   * the watchdog does: they never fire while the loop goes on.
   */
  postponedTimers(turnTime: Picoseconds, restarted: readonly number[]): number[] | undefined {
    const { scheduler, cpu } = this.chip;
    const [timeStart, timeEnd] = scheduler.timeWords;
    // Status is an input of every turn, and may have been changed for a while when the cells were remembered.
    this.before[cpu.cp0.status.index] = cpu.cp0.status.value;
    if (this.differ(CpuWord.count, timeStart) || this.differ(timeEnd, this.before.length)) return undefined;
    const postponed = [...restarted];
    for (let timer = 0; timer < this.deadlines.length; timer++) {
      if (scheduler.deadlines[timer] === this.deadlines[timer] || restarted.includes(timer)) continue;
      if (scheduler.deadlines[timer] !== this.deadlines[timer] + turnTime) return undefined;
      postponed.push(timer);
    }
    return postponed;
  }

  /** Both indices are even. */
  private differ(start: number, end: number): boolean {
    const { pairsBefore, pairsNow } = this;
    for (let pair = start >> 1; pair < end >> 1; pair++) if (pairsBefore[pair] !== pairsNow[pair]) return true;
    return false;
  }
}
