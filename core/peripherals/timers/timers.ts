// Timer1 (data sheet, section 13) and Timer2 to Timer9 (section 14).

import { bit, bits } from "../../bits.js";
import type { Chip } from "../../chip.js";
import type { Clock } from "../../clock/clock.js";
import type { Register } from "../../memory/registers.js";
import { NEVER } from "../../time.js";
import type { Ports } from "../ports/ports.js";
import { Counter } from "./counter.js";
import type { Counters } from "./timer-choice.js";
import { TIMER_VECTORS, UNITS } from "./vectors.js";

/** TxCON, Registers 13-1 and 14-1. */
const Control = {
  ON: bit(15),
  SIDL: bit(13),
  TWDIS: bit(12),
  TGATE: bit(7),
  TCKPS: bits(6, 4),
  T32: bit(3),
  TSYNC: bit(2),
  TCS: bit(1),
} as const;
const COMMON_CONTROL = Control.ON | Control.SIDL | Control.TGATE | Control.TCS;
const TYPE_A = { writable: COMMON_CONTROL | Control.TWDIS | bits(5, 4) | Control.TSYNC, prescales: [1, 8, 64, 256] };
const TYPE_B = { writable: COMMON_CONTROL | Control.TCKPS, prescales: [1, 2, 4, 8, 16, 32, 64, 256] };
const LOW_HALF = bits(15, 0);

/** Creates the nine timers, and returns their counters by number. */
export function createTimers(chip: Chip, ports: Ports): Counters {
  const timers: TimerModule[] = [];
  for (const unit of UNITS) timers.push(new TimerModule(chip, ports, unit, timers));
  const byVector = new Map(timers.map((timer) => [TIMER_VECTORS[timer.unit], timer]));
  chip.interrupts.requestsNeeded.listen((vector) => byVector.get(vector)?.resumeTicking());
  chip.cpu.cp0.waitingChanged.listen(() => {
    for (const timer of timers) if (timer.stopsInIdle) timer.configure();
  });
  chip.clocks.sosc.changed.listen(() => timers[0].configure());
  return Object.fromEntries(timers.map((timer) => [timer.unit, timer.counter]));
}

class TimerModule {
  readonly counter: Counter;

  private readonly control: Register;
  private readonly period: Register;
  private readonly isPinHigh: () => boolean;

  constructor(
    private readonly chip: Chip,
    private readonly ports: Ports,
    readonly unit: number,
    private readonly all: readonly TimerModule[],
  ) {
    const isEven = unit % 2 === 0;
    const writable = isEven ? -1 : LOW_HALF;
    const module = chip.registers.module(`TMR${unit}`, 0xbf840000 + 0x200 * (unit - 1));
    this.counter = new Counter(chip);
    this.control = module.register(`T${unit}CON`, 0x00, {
      writable: this.type.writable | (isEven ? Control.T32 : 0),
      onWrite: (previous) => this.controlWritten(previous),
    });
    const count = module.register(`TMR${unit}`, 0x10, {
      writable,
      onRead: () => this.count,
      ramp: () => (this.lowHalf ? undefined : this.counter.ramp),
      beforeWrite: () => {
        count.value = this.count;
      },
      onWrite: () => this.countWritten(count.value),
    });
    this.period = module.register(`PR${unit}`, 0x20, {
      reset: LOW_HALF,
      writable,
      onWrite: () => this.periodWritten(),
    });

    this.isPinHigh = ports.connect(`T${unit}CK`, {
      isInUse: () => this.isOn && this.control.has(Control.TCS | Control.TGATE) && !this.usesSosc,
      onEdge: (isHigh) => this.pinChanged(isHigh),
    });
    this.counter.follow({
      advance: (from, _ticks, isOnTime) => {
        if (isOnTime) this.tick(from);
      },
      ticksToNextEvent: () => (this.needsMatches ? this.counter.ticksUntilPeriodMatch : NEVER),
    });
  }

  get stopsInIdle(): boolean {
    return this.control.has(Control.SIDL) || (this.highHalf?.control.has(Control.SIDL) ?? false);
  }

  resumeTicking(): void {
    (this.lowHalf ?? this).counter.refresh();
  }

  configure(): void {
    this.counter.configure({
      clock: this.clock,
      prescale: this.type.prescales[this.control.field(Control.TCKPS)],
      period: this.period.value,
      isWide: this.highHalf !== undefined,
    });
  }

  private get type(): typeof TYPE_A {
    return this.unit === 1 ? TYPE_A : TYPE_B;
  }

  /** The odd timer that this one has taken as its upper sixteen bits. */
  private get highHalf(): TimerModule | undefined {
    return this.control.has(Control.T32) ? this.all[this.unit] : undefined;
  }

  private get lowHalf(): TimerModule | undefined {
    const neighbour = this.unit > 1 ? this.all[this.unit - 2] : undefined;
    return neighbour?.highHalf ? neighbour : undefined;
  }

  private get vector(): number {
    return TIMER_VECTORS[(this.highHalf ?? this).unit];
  }

  private get isOn(): boolean {
    return this.control.has(Control.ON) && !this.lowHalf;
  }

  private get isCounting(): boolean {
    return this.isOn && !(this.chip.cpu.cp0.waiting.value && this.stopsInIdle);
  }

  private get isGated(): boolean {
    return this.control.has(Control.TGATE) && !this.control.has(Control.TCS);
  }

  /** The secondary oscillator and T1CK share a pin. */
  private get usesSosc(): boolean {
    return this.unit === 1 && this.control.has(Control.TCS) && this.chip.clocks.sosc.isRunning;
  }

  private get clock(): Clock | undefined {
    const { pbclk3, sosc } = this.chip.clocks;
    if (!this.isCounting) return undefined;
    if (this.control.has(Control.TCS)) return this.usesSosc ? sosc : undefined;
    return this.isGated && !this.isPinHigh() ? undefined : pbclk3;
  }

  private get count(): number {
    const { lowHalf } = this;
    return lowHalf ? lowHalf.counter.value >>> 16 : this.counter.value | 0;
  }

  /** A gated timer interrupts at the end of the gate instead. */
  private get needsMatches(): boolean {
    return !this.isGated && this.chip.interrupts.needsRequests(this.vector);
  }

  private tick(from: number): void {
    if (!this.isGated && from === this.counter.period && from !== 0) this.chip.interrupts.pulse(this.vector);
  }

  private pinChanged(isHigh: boolean): void {
    if (!this.isCounting) return;
    if (this.isGated) {
      this.configure();
      if (!isHigh) this.chip.interrupts.pulse(this.vector);
    } else if (isHigh && this.control.has(Control.TCS) && !this.usesSosc) {
      // Only Timer1 can count without the bus clock, and so in Sleep.
      const isAsynchronous = this.unit === 1 && !this.control.has(Control.TSYNC);
      if (isAsynchronous || this.chip.clocks.pbclk3.isRunning) this.counter.step();
    }
  }

  private controlWritten(previous: number): void {
    const changed = previous ^ this.control.value;
    if (changed === 0) return;
    if (this.control.has(Control.TCS | Control.TGATE)) this.ports.observersChanged.emit();
    if (changed & Control.T32) this.regroup(this.all[this.unit]);
    (this.lowHalf ?? this).configure();
    if (changed & (Control.ON | Control.TCKPS)) this.counter.restartPrescaler();
    else this.counter.plan();
  }

  /** Joins the halves of the count and of the period, or parts them. */
  private regroup(odd: TimerModule): void {
    const [low, high] = [this.counter.value, odd.counter.value];
    this.period.value = this.highHalf ? join(odd.period.value, this.period.value) : this.period.value & LOW_HALF;
    this.configure();
    odd.configure();
    if (this.highHalf) this.counter.value = join(high, low);
    else odd.counter.value = low >>> 16;
  }

  private countWritten(value: number): void {
    const { lowHalf } = this;
    if (lowHalf) lowHalf.counter.value = join(value, lowHalf.counter.value);
    else this.counter.value = value;
  }

  private periodWritten(): void {
    const { lowHalf, highHalf, period } = this;
    if (highHalf) highHalf.period.value = period.value >>> 16;
    else period.value &= LOW_HALF;
    if (lowHalf) lowHalf.period.value = join(period.value, lowHalf.period.value);
    (lowHalf ?? this).configure();
  }
}

function join(high: number, low: number): number {
  return (high << 16) | (low & LOW_HALF);
}
