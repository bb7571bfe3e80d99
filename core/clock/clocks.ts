import type { Lifetime, State } from "../memory/state.js";
import { Clock } from "./clock.js";
import type { Scheduler } from "./scheduler.js";
import { Timer } from "./timer.js";

/** The outputs of the clock tree (data sheet, section 8). The oscillator sets their periods. */
export class Clocks {
  readonly sysclk: Clock;
  readonly pbclk1: Clock;
  readonly pbclk2: Clock;
  readonly pbclk3: Clock;
  readonly pbclk4: Clock;
  readonly pbclk5: Clock;
  /** The CPU's clock: one instruction takes one cycle. */
  readonly pbclk7: Clock;
  readonly pbclk8: Clock;
  readonly frc: Clock;
  readonly lprc: Clock;
  readonly sosc: Clock;
  readonly refclk1: Clock;
  readonly refclk2: Clock;
  readonly refclk3: Clock;
  readonly refclk4: Clock;

  private readonly timers: Timer[] = [];
  private clockCount = 0;

  constructor(
    private readonly state: State,
    private readonly scheduler: Scheduler,
  ) {
    this.sysclk = this.branch();
    this.pbclk1 = this.branch();
    this.pbclk2 = this.branch();
    this.pbclk3 = this.branch();
    this.pbclk4 = this.branch();
    this.pbclk5 = this.branch();
    this.pbclk7 = this.branch();
    this.pbclk8 = this.branch();
    this.frc = this.branch();
    this.lprc = this.branch();
    this.sosc = this.branch();
    this.refclk1 = this.branch();
    this.refclk2 = this.branch();
    this.refclk3 = this.branch();
    this.refclk4 = this.branch();
    this.pbclk7.changed.listen(() => {
      scheduler.instructionTime = this.pbclk7.isRunning ? this.pbclk7.period : 0;
    });
  }

  /** A timer that calls `fire` at its deadline. The end of its lifetime cancels it. */
  timer(fire: () => void, lifetime: Lifetime = "reset"): Timer {
    const timer = new Timer(this.state, this.scheduler, fire, lifetime);
    this.timers.push(timer);
    return timer;
  }

  /** A further clock, for a module that gates or divides its own. */
  branch(): Clock {
    const clock = new Clock(++this.clockCount, this.state, this.scheduler);
    clock.changing.listen(() => {
      for (const timer of this.timers) timer.pause(clock);
    });
    clock.changed.listen(() => {
      for (const timer of this.timers) timer.resume(clock);
    });
    return clock;
  }
}
