import type { Real, Word } from "../memory/cells.js";
import type { Lifetime, State } from "../memory/state.js";
import { NEVER, type Picoseconds } from "../time.js";
import type { Clock } from "./clock.js";
import type { Scheduler } from "./scheduler.js";

/** One pending action of a peripheral. Setting it again replaces its deadline. */
export class Timer {
  /** Its number in the scheduler. */
  readonly index: number;

  /** The clock whose cycles it counts, or zero. */
  private readonly clockId: Word;
  /** The cycles still to go while that clock stands still or changes. */
  private readonly heldCycles: Real;

  constructor(
    state: State,
    private readonly scheduler: Scheduler,
    fire: () => void,
    lifetime: Lifetime,
  ) {
    this.clockId = state.word(0, lifetime);
    this.heldCycles = state.real(0, lifetime);
    this.index = scheduler.addTimer(() => {
      this.clockId.value = 0;
      fire();
    }, lifetime);
  }

  get isPending(): boolean {
    return this.deadline !== NEVER || this.clockId.value !== 0;
  }

  /** Counts as looking at the time. */
  get timeLeft(): Picoseconds {
    return this.deadline - this.scheduler.now;
  }

  at(time: Picoseconds): void {
    this.set(Math.max(time, this.scheduler.now), 0, 0);
  }

  after(delay: Picoseconds): void {
    this.set(this.scheduler.time + delay, 0, 0);
  }

  /** The wait stretches when the clock slows down, and pauses while it stands still. */
  afterCycles(clock: Clock, cycles: number): void {
    if (clock.isRunning) this.set(this.scheduler.time + cycles * clock.period, clock.id, 0);
    else this.set(NEVER, clock.id, cycles);
  }

  /** Like `afterCycles`, but on the very edge at which `clock.cycles` reaches `cycle`. */
  atCycle(clock: Clock, cycle: number): void {
    if (clock.isRunning) this.set(Math.max(clock.timeOfCycle(cycle), this.scheduler.now), clock.id, 0);
    else this.set(NEVER, clock.id, cycle - clock.cycles);
  }

  cancel(): void {
    this.set(NEVER, 0, 0);
  }

  /** For the clock tree: the period of `clock` is about to change. */
  pause(clock: Clock): void {
    if (this.clockId.value !== clock.id || !clock.isRunning) return;
    this.set(NEVER, clock.id, Math.ceil(this.timeLeft / clock.period));
  }

  resume(clock: Clock): void {
    if (this.clockId.value === clock.id) this.afterCycles(clock, this.heldCycles.value);
  }

  private get deadline(): Picoseconds {
    return this.scheduler.deadlines[this.index];
  }

  private set(deadline: Picoseconds, clockId: number, heldCycles: number): void {
    this.clockId.value = clockId;
    this.heldCycles.value = heldCycles;
    this.scheduler.setDeadline(this.index, deadline);
  }
}
