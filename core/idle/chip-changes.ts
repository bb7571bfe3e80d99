import type { Chip } from "../chip.js";
import { CpuWord } from "../memory/layout.js";
import type { Picoseconds } from "../time.js";

/** Tells whether a turn of a loop that reaches into CP0 or a peripheral has left them as they were. */
export class ChipChanges {
  private cells = new Int32Array(0);
  private readonly deadlines: Float64Array;

  constructor(private readonly chip: Chip) {
    this.deadlines = chip.scheduler.deadlines.slice();
  }

  remember(): void {
    const { state, scheduler } = this.chip;
    if (this.cells.length !== state.chipCellCount) this.cells = new Int32Array(state.chipCellCount);
    this.cells.set(state.words.subarray(0, state.chipCellCount));
    this.deadlines.set(scheduler.deadlines);
  }

  /**
   * Undefined if anything has changed. Otherwise the timers that each turn puts off by its own duration, as clearing
   * the watchdog does: they never fire while the loop goes on.
   */
  postponedTimers(turnTime: Picoseconds): number[] | undefined {
    const { scheduler, cpu } = this.chip;
    const [timeStart, timeEnd] = scheduler.timeWords;
    // Status is an input of every turn, and may have been changed for a while when the cells were remembered.
    this.cells[cpu.cp0.status.index] = cpu.cp0.status.value;
    if (this.differ(CpuWord.count, timeStart) || this.differ(timeEnd, this.cells.length)) return undefined;
    const postponed = [];
    for (let timer = 0; timer < this.deadlines.length; timer++) {
      if (scheduler.deadlines[timer] === this.deadlines[timer]) continue;
      if (scheduler.deadlines[timer] !== this.deadlines[timer] + turnTime) return undefined;
      postponed.push(timer);
    }
    return postponed;
  }

  private differ(start: number, end: number): boolean {
    const { cells } = this;
    const { words } = this.chip.state;
    for (let index = start; index < end; index++) if (cells[index] !== words[index]) return true;
    return false;
  }
}
