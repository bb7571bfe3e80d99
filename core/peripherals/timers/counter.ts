import type { Chip } from "../../chip.js";
import type { Clock, Ramp } from "../../clock/clock.js";
import type { Timer } from "../../clock/timer.js";
import type { Real, Word } from "../../memory/cells.js";
import { NEVER, type Picoseconds } from "../../time.js";
import { arrivals, type Cycle, ticksUntil, valueAfter } from "./cycle.js";

/** What depends on a counter's steps. */
export interface Follower {
  /**
   * The counter has gone on from a value by some ticks. `isOnTime` marks a single tick that happens now; the others are
   * past, held no event that anybody could notice, and must request no interrupt.
   */
  advance(from: number, ticks: number, isOnTime: boolean): void;
  /** How far off its next effect is that anybody could notice; `NEVER` if there is none. */
  ticksToNextEvent(): number;
  /** The counter's speed or period has changed. */
  retimed?(): void;
}

export interface CounterSettings {
  /** Undefined while it stands still, or is stepped by a pin. */
  readonly clock: Clock | undefined;
  readonly prescale: number;
  readonly period: number;
  readonly isWide: boolean;
}

/** A count that is worked out from the clock when asked for, and takes a deadline only if a follower needs one. */
export class Counter implements Cycle {
  private readonly followers: Follower[] = [];
  private readonly deadline: Timer;
  /** The count, and the clock cycle at which it was reached. */
  private readonly base: Word;
  private readonly baseCycle: Real;
  /** The cycles that the prescaler holds while no clock drives it. */
  private readonly heldCycles: Word;
  private readonly clockId: Word;
  private readonly prescale: Word;
  private readonly lastValue: Word;
  private readonly mask: Word;

  constructor(private readonly chip: Chip) {
    const { state, clocks } = chip;
    this.deadline = clocks.timer(() => {
      this.catchUp(true);
      this.plan();
    });
    this.base = state.word();
    this.baseCycle = state.real();
    this.heldCycles = state.word();
    this.clockId = state.word();
    this.prescale = state.word(1);
    this.lastValue = state.word(0xffff);
    this.mask = state.word(0xffff);
  }

  get period(): number {
    return this.lastValue.value >>> 0;
  }

  get maximum(): number {
    return this.mask.value >>> 0;
  }

  get value(): number {
    return valueAfter(this, this.settledValue, this.unsettledTicks);
  }

  set value(value: number) {
    this.settle();
    this.base.value = value & this.mask.value;
    this.restartPrescaler();
  }

  /** `NEVER` unless a running clock drives it. */
  get tickTime(): Picoseconds {
    return this.prescale.value * (this.clock?.period ?? NEVER);
  }

  get ramp(): Ramp | undefined {
    const { clock, value } = this;
    if (!clock?.isRunning) return undefined;
    return {
      period: this.tickTime,
      nextAt: clock.timeOfCycle(this.cycleOfTick(this.unsettledTicks + 1)),
      stepsLeft: (value > this.period ? this.maximum : this.period) - value,
    };
  }

  follow(follower: Follower): void {
    this.followers.push(follower);
  }

  /** For followers: the ticks from the last settled count until the count next becomes `target`. */
  ticksUntil(target: number): number {
    return ticksUntil(this, this.settledValue, target);
  }

  /** For followers: how often the count returns from the period to zero within some ticks. */
  periodMatches(from: number, ticks: number): number {
    if (this.period === 0) return 0;
    return (from === this.period ? 1 : 0) + arrivals(this, from, ticks - 1, this.period);
  }

  get ticksUntilPeriodMatch(): number {
    if (this.period === 0) return NEVER;
    return this.settledValue === this.period ? 1 : this.ticksUntil(this.period) + 1;
  }

  configure({ clock, prescale, period, isWide }: CounterSettings): void {
    const mask = isWide ? -1 : 0xffff;
    const isSameSpeed = clock === this.clock && prescale === this.prescale.value;
    if (isSameSpeed && period >>> 0 === this.period && mask === this.mask.value) return;
    this.settle();
    const held = this.clock ? this.clock.cycles - this.baseCycle.value : this.heldCycles.value;
    this.clockId.value = clock?.id ?? 0;
    this.lastValue.value = period;
    this.mask.value = mask;
    this.base.value &= mask;
    this.prescale.value = prescale;
    this.setPrescaler(held % prescale);
    for (const follower of this.followers) follower.retimed?.();
  }

  restartPrescaler(): void {
    this.settle();
    this.setPrescaler(0);
  }

  /** One cycle of a clock that comes from a pin. */
  step(): void {
    this.heldCycles.value = (this.heldCycles.value + 1) % this.prescale.value;
    if (this.heldCycles.value === 0) this.advance(1, true);
  }

  /** Brings the followers up to date. It must precede a change to one of them, and `plan` must follow that. */
  settle(): void {
    this.catchUp(this.deadline.isPending && this.deadline.timeLeft <= 0);
  }

  plan(): void {
    const { clock } = this;
    let ticks = NEVER;
    if (clock) for (const follower of this.followers) ticks = Math.min(ticks, follower.ticksToNextEvent());
    if (clock && ticks !== NEVER) this.deadline.atCycle(clock, this.cycleOfTick(ticks));
    else this.deadline.cancel();
  }

  refresh(): void {
    this.settle();
    this.plan();
  }

  private get clock(): Clock | undefined {
    const { pbclk3, sosc } = this.chip.clocks;
    if (this.clockId.value === 0) return undefined;
    return this.clockId.value === pbclk3.id ? pbclk3 : sosc;
  }

  private get settledValue(): number {
    return this.base.value >>> 0;
  }

  private get unsettledTicks(): number {
    const { clock } = this;
    return clock ? Math.floor((clock.cycles - this.baseCycle.value) / this.prescale.value) : 0;
  }

  private cycleOfTick(tick: number): number {
    return this.baseCycle.value + tick * this.prescale.value;
  }

  private setPrescaler(cycles: number): void {
    const { clock } = this;
    this.heldCycles.value = clock ? 0 : cycles;
    this.baseCycle.value = clock ? clock.cycles - cycles : 0;
    this.plan();
  }

  private catchUp(isDue: boolean): void {
    const ticks = this.unsettledTicks;
    if (ticks === 0) return;
    this.baseCycle.value = this.cycleOfTick(ticks);
    const past = isDue ? ticks - 1 : ticks;
    if (past > 0) this.advance(past, false);
    if (isDue) this.advance(1, true);
  }

  private advance(ticks: number, isOnTime: boolean): void {
    const from = this.settledValue;
    this.base.value = valueAfter(this, from, ticks);
    for (const follower of this.followers) follower.advance(from, ticks, isOnTime);
  }
}
