import type { Chip } from "../../chip.js";
import type { I2cFault } from "../../inputs/events.js";
import type { Wire } from "../../inputs/inputs.js";
import type { Real } from "../../memory/cells.js";
import type { Picoseconds } from "../../time.js";

/** The injected faults of one bus. Each waits until the master does what it can spoil. */
export class BusFaults {
  private readonly nack: Wire<I2cFault>;
  private readonly stretch: Wire<I2cFault>;
  private readonly stuck: Wire<I2cFault>;
  private readonly collision: Wire<I2cFault>;
  private readonly stuckUntil: Real;

  constructor(
    private readonly chip: Chip,
    unit: number,
  ) {
    const wire = (kind: I2cFault["kind"]): Wire<I2cFault> => chip.inputs.wire(`${kind}${unit}`, () => {});
    this.nack = wire("i2c-nack");
    this.stretch = wire("i2c-stretch");
    this.stuck = wire("i2c-stuck");
    this.collision = wire("i2c-collision");
    this.stuckUntil = chip.state.real(0, "power");
  }

  takeNack(): boolean {
    return this.take(this.nack) !== undefined;
  }

  takeCollision(): boolean {
    return this.take(this.collision) !== undefined;
  }

  /** How long a device holds the clock low before this byte. */
  takeStretch(): Picoseconds {
    return this.take(this.stretch)?.duration ?? 0;
  }

  /** Whether a device holds SDA low. */
  isStuck(): boolean {
    const { now } = this.chip.scheduler;
    const fault = this.take(this.stuck);
    if (fault) this.stuckUntil.value = Math.max(this.stuckUntil.value, now + fault.duration);
    return fault !== undefined || now < this.stuckUntil.value;
  }

  private take(wire: Wire<I2cFault>): I2cFault | undefined {
    const fault = wire.current;
    if (!fault) return undefined;
    wire.advance();
    this.chip.signals.faultOutcome.emit(fault, undefined);
    return fault;
  }
}
