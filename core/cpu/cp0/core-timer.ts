import type { Clock, Ramp } from "../../clock/clock.js";
import type { Clocks } from "../../clock/clocks.js";
import type { Timer } from "../../clock/timer.js";
import type { Flag, Real, Word } from "../../memory/cells.js";
import type { State } from "../../memory/state.js";
import type { Notices } from "../../notices.js";

const CYCLES_PER_TICK = 2;
const FULL_TURN = 2 ** 32;
/** A Compare value further behind Count than this is taken for a long wait, and not for a missed deadline. */
const SHORTLY_BEHIND = 2 ** 24;
/** The time that firmware has to put a late Compare right, by writing Count or Compare. */
const GRACE_CYCLES = 1000;
/** Compare values with which firmware parks the timer. */
const PARKED = [0, -1];

/** How the timer is wired to the interrupt controller. */
export interface CoreTimerOutput {
  request(requested: boolean): void;
  isEnabled(): boolean;
}

/** Count and Compare. Nothing ticks: Count follows from the cycles of the CPU's clock. */
export class CoreTimer {
  private readonly clock: Clock;
  private readonly match: Timer;
  private readonly missedMatch: Timer;
  private readonly compareValue: Word;
  /** Count had the value `startCount` at cycle `startCycle`. */
  private readonly startCount: Word;
  private readonly startCycle: Real;
  private readonly isStopped: Flag;

  constructor(
    { state, clocks, notices }: { state: State; clocks: Clocks; notices: Notices },
    private readonly output: CoreTimerOutput,
  ) {
    this.clock = clocks.pbclk7;
    this.compareValue = state.word();
    this.startCount = state.word();
    this.startCycle = state.real();
    this.isStopped = state.flag();
    this.match = clocks.timer(() => output.request(true));
    this.missedMatch = clocks.timer(() => {
      if (!output.isEnabled()) return;
      notices.raise("compare-behind-count", "Compare was set behind Count: the core timer waits for Count to wrap");
    });
  }

  /** Signed. Reading it counts as looking at the time. */
  get count(): number {
    return (this.startCount.value + this.ticks) | 0;
  }

  set count(count: number) {
    this.startCount.value = count;
    this.startCycle.value = this.clock.cycles;
    this.scheduleMatch();
  }

  get compare(): number {
    return this.compareValue.value;
  }

  set compare(compare: number) {
    this.compareValue.value = compare;
    this.output.request(false);
    this.scheduleMatch();
    const isBehind = (this.count - compare) >>> 0 < SHORTLY_BEHIND && !PARKED.includes(compare | 0);
    if (isBehind && !this.isStopped.value) this.missedMatch.afterCycles(this.clock, GRACE_CYCLES);
  }

  /** Follows Cause.DC. */
  setStopped(stopped: boolean): void {
    if (stopped === this.isStopped.value) return;
    const { count } = this;
    this.isStopped.value = stopped;
    this.count = count;
  }

  /** How Count, taken as unsigned, goes on from now. Undefined while it stands still. */
  ramp(): Ramp | undefined {
    if (this.isStopped.value || !this.clock.isRunning) return undefined;
    return {
      period: CYCLES_PER_TICK * this.clock.period,
      nextAt: this.clock.timeOfCycle(this.cycleAfter(1)),
      stepsLeft: ~this.count >>> 0,
    };
  }

  private get ticks(): number {
    return this.isStopped.value ? 0 : Math.floor((this.clock.cycles - this.startCycle.value) / CYCLES_PER_TICK);
  }

  private cycleAfter(ticks: number): number {
    return this.startCycle.value + CYCLES_PER_TICK * (this.ticks + ticks);
  }

  private scheduleMatch(): void {
    this.missedMatch.cancel();
    if (this.isStopped.value) this.match.cancel();
    else this.match.atCycle(this.clock, this.cycleAfter((this.compare - this.count) >>> 0 || FULL_TURN));
  }
}
