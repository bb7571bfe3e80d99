// The timer that stamps received messages (Register 29-8).

import { bits, withField } from "../../bits.js";
import type { Clock } from "../../clock/clock.js";
import type { Timer } from "../../clock/timer.js";
import type { Flag, Real } from "../../memory/cells.js";
import type { Register } from "../../memory/registers.js";
import type { CanContext } from "./fifos.js";
import { type CanFlags, CanInt } from "./flags.js";

const CANTSPRE = bits(15, 0);
const CANTS = bits(31, 16);
const COUNT_RANGE = 0x10000;

export class TimeStamps {
  /** Holds the count as it was at the cycle `countedTo`. */
  private readonly tmr: Register;
  private readonly countedTo: Real;
  private readonly isRunning: Flag;
  private readonly overflow: Timer;
  private readonly clock: Clock;
  private readonly flags: CanFlags;

  constructor({ chip, module, prefix, flags }: CanContext) {
    this.clock = chip.clocks.sysclk;
    this.flags = flags;
    this.countedTo = chip.state.real();
    this.isRunning = chip.state.flag();
    this.overflow = chip.clocks.timer(() => flags.turn(CanInt.CTMRIF, true));
    this.tmr = module.register(`${prefix}TMR`, 0x70, {
      writable: -1,
      onRead: () => withField(this.tmr.value, CANTS, this.count),
      beforeWrite: () => this.tmr.setField(CANTS, this.count),
      onWrite: () => this.restart(),
    });
    flags.written.listen(() => {
      if (!this.overflow.isPending) this.awaitOverflow();
    });
  }

  /** Zero while time stamps are off. */
  get stamp(): number {
    return this.isRunning.value ? this.count % COUNT_RANGE : 0;
  }

  run(isRunning: boolean): void {
    if (isRunning === this.isRunning.value) return;
    this.tmr.setField(CANTS, this.count);
    this.isRunning.value = isRunning;
    this.restart();
  }

  /** Goes on counting past an overflow. */
  private get count(): number {
    const cycles = this.isRunning.value ? this.clock.cycles - this.countedTo.value : 0;
    return this.tmr.field(CANTS) + Math.floor(cycles / (this.tmr.field(CANTSPRE) + 1));
  }

  private restart(): void {
    if (this.isRunning.value) this.countedTo.value = this.clock.cycles;
    this.awaitOverflow();
  }

  private awaitOverflow(): void {
    const { tmr, overflow } = this;
    if (!this.isRunning.value || this.flags.has(CanInt.CTMRIF)) {
      overflow.cancel();
      return;
    }
    const target = (Math.floor(this.count / COUNT_RANGE) + 1) * COUNT_RANGE;
    overflow.atCycle(this.clock, this.countedTo.value + (target - tmr.field(CANTS)) * (tmr.field(CANTSPRE) + 1));
  }
}
