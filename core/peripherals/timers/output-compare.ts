// One of OC1 to OC9 (data sheet, section 18).

import { bit, bits } from "../../bits.js";
import type { Chip } from "../../chip.js";
import type { Flag } from "../../memory/cells.js";
import type { Register } from "../../memory/registers.js";
import type { PwmWaveform } from "../../signals.js";
import { NEVER } from "../../time.js";
import type { Ports } from "../ports/ports.js";
import type { Counter, Follower } from "./counter.js";
import { ticksUntil, valueAfter } from "./cycle.js";
import { TIMER_VECTORS } from "./vectors.js";

/** OCxCON, Register 18-1. */
const ON = bit(15);
const SIDL = bit(13);
const OC32 = bit(5);
const OCFLT = bit(4);
const OCTSEL = bit(3);
const OCM = bits(2, 0);

const Mode = { off: 0, rise: 1, fall: 2, toggle: 3, onePulse: 4, pulses: 5, pwm: 6, pwmWithFault: 7 } as const;
const LAST_UNIT_ON_OCFA = 5;

export interface OutputCompareHost {
  counterOf(unit: number, isTimerY: boolean): Counter;
  /** The module has been switched on or off. */
  switched(unit: number, isOn: boolean): void;
  /** Whether the ADC wants to hear of the module's rising edges. */
  triggersAdc(unit: number): boolean;
  rose(unit: number): void;
}

/** Its output is worked out from the timer's count after the fact, unless something in the chip waits for an edge. */
export class OutputCompare implements Follower {
  readonly vector: number;

  private readonly output: string;
  private readonly control: Register;
  private readonly primary: Register;
  private readonly secondary: Register;
  private readonly isHigh: Flag;
  /** A mode that acts once has done so. */
  private readonly isSpent: Flag;
  private readonly isFaultPinHigh: () => boolean;

  constructor(
    private readonly chip: Chip,
    private readonly ports: Ports,
    private readonly host: OutputCompareHost,
    private readonly unit: number,
  ) {
    this.output = `OC${unit}`;
    this.vector = TIMER_VECTORS[unit] + 3;
    const module = chip.registers.module(this.output, 0xbf844000 + 0x200 * (unit - 1));
    this.control = module.register(`OC${unit}CON`, 0x00, {
      writable: ON | SIDL | OC32 | OCTSEL | OCM,
      onWrite: (previous) => this.controlWritten(previous),
    });
    this.primary = module.register(`OC${unit}R`, 0x10, {
      writable: -1,
      onRead: () => this.readPrimary(),
      onWrite: (previous) => this.primaryWritten(previous),
    });
    this.secondary = module.register(`OC${unit}RS`, 0x20, {
      writable: -1,
      onWrite: (previous) => this.valueWritten(this.secondary, previous),
    });
    this.isHigh = chip.state.flag();
    this.isSpent = chip.state.flag();
    this.isFaultPinHigh = ports.connect(unit <= LAST_UNIT_ON_OCFA ? "OCFA" : "OCFB", {
      isInUse: () => this.mode === Mode.pwmWithFault,
      onEdge: () => {
        if (this.mode === Mode.pwmWithFault) this.refresh();
      },
    });
  }

  get counter(): Counter {
    return this.host.counterOf(this.unit, this.control.has(OCTSEL) && !this.control.has(OC32));
  }

  advance(from: number, ticks: number, isOnTime: boolean): void {
    const wasHigh = this.isHigh.value;
    if (this.isPwm) this.advancePwm(from, ticks);
    else this.advanceCompare(from, ticks, isOnTime);
    if (wasHigh === this.isHigh.value) return;
    this.drivePins(isOnTime);
    if (isOnTime && !wasHigh) this.host.rose(this.unit);
  }

  ticksToNextEvent(): number {
    const { counter } = this;
    if (this.isSpent.value) return NEVER;
    const needsRequests = !this.isPwm && this.chip.interrupts.needsRequests(this.vector);
    if (!needsRequests && !this.host.triggersAdc(this.unit) && !this.ports.isObserved(this.output)) return NEVER;
    if (!this.isPwm) return counter.ticksUntil(this.target);
    return Math.min(counter.ticksUntilPeriodMatch, counter.ticksUntil(this.valueOf(this.primary)));
  }

  /** Follows whatever may change the waveform, or who looks at it. */
  refresh(): void {
    this.counter.settle();
    if (this.mode === Mode.pwmWithFault && !this.isFaultPinHigh() && !this.control.has(OCFLT)) {
      this.control.turn(OCFLT, true);
      this.chip.interrupts.pulse(this.vector);
    }
    this.drivePins(true);
    this.counter.plan();
    this.retimed();
  }

  retimed(): void {
    this.chip.signals.pwmChanged.emit(this.unit, this.waveform);
  }

  private get mode(): number {
    return modeOf(this.control.value);
  }

  private get isPwm(): boolean {
    return this.mode >= Mode.pwm;
  }

  private get makesPulses(): boolean {
    return this.mode === Mode.onePulse || this.mode === Mode.pulses;
  }

  /** The count at which the output changes next, outside PWM. */
  private get target(): number {
    return this.valueOf(this.makesPulses && this.isHigh.value ? this.secondary : this.primary);
  }

  private get waveform(): PwmWaveform | undefined {
    const { period, tickTime } = this.counter;
    if (!this.isPwm || this.control.has(OCFLT) || tickTime === NEVER) return undefined;
    return {
      period: (period + 1) * tickTime,
      highTime: Math.min(this.valueOf(this.secondary), period + 1) * tickTime,
      pins: this.ports.pinNamesOf(this.output),
    };
  }

  private valueOf(register: Register): number {
    return this.control.has(OC32) ? register.value >>> 0 : register.value & bits(15, 0);
  }

  private advancePwm(from: number, ticks: number): void {
    const { counter, primary } = this;
    if (counter.periodMatches(from, ticks) > 0) {
      primary.value = this.secondary.value;
      this.isHigh.value = valueAfter(counter, from, ticks) < this.valueOf(primary);
    } else if (ticksUntil(counter, from, this.valueOf(primary)) <= ticks) {
      this.isHigh.value = false;
    }
  }

  private advanceCompare(from: number, ticks: number, isOnTime: boolean): void {
    const { counter, isHigh, isSpent, mode } = this;
    const repeats = mode === Mode.toggle || mode === Mode.pulses;
    for (let [count, left] = [from, ticks]; !isSpent.value; ) {
      const { target } = this;
      left -= ticksUntil(counter, count, target);
      if (left < 0) return;
      count = target;
      // Two periods bring a repeating output back to where it was.
      if (repeats && count <= counter.period) left %= 2 * (counter.period + 1);
      isHigh.value = !isHigh.value;
      if (this.makesPulses && isHigh.value) continue;
      isSpent.value = !repeats;
      if (isOnTime) this.chip.interrupts.pulse(this.vector);
    }
  }

  private drivePins(isOnTime: boolean): void {
    const drives = this.mode !== Mode.off && !this.control.has(OCFLT);
    this.ports.drive(this.output, drives ? this.isHigh.value : undefined, isOnTime);
  }

  private readPrimary(): number {
    if (this.isPwm && this.primary.value !== this.secondary.value) this.counter.refresh();
    return this.primary.value;
  }

  /** In PWM, OCxR is a copy of OCxRS that software cannot write. */
  private primaryWritten(previous: number): void {
    if (this.isPwm) this.primary.value = previous;
    else this.valueWritten(this.primary, previous);
  }

  private valueWritten(register: Register, previous: number): void {
    if (this.mode === Mode.off || register.value === previous) return;
    this.settleBefore(register, previous);
    this.refresh();
  }

  /** Writing the mode again starts another single pulse, and ends a fault whose cause is gone. */
  private controlWritten(previous: number): void {
    const { control, mode } = this;
    if (control.value === previous && mode !== Mode.onePulse && !control.has(OCFLT)) return;
    const previousCounter = this.settleBefore(control, previous);
    this.host.switched(this.unit, false);
    this.counter.settle();
    this.host.switched(this.unit, mode !== Mode.off);
    if (mode !== modeOf(previous) || control.has(OCFLT) || (mode === Mode.onePulse && this.isSpent.value))
      this.restart();
    previousCounter.plan();
    this.refresh();
  }

  private restart(): void {
    const { counter, mode } = this;
    this.isSpent.value = false;
    this.control.turn(OCFLT, false);
    this.isHigh.value = this.isPwm ? counter.value < this.valueOf(this.primary) : mode === Mode.fall;
  }

  /** The ticks up to now were made with the value that a register had before its write. */
  private settleBefore(register: Register, previous: number): Counter {
    const { value } = register;
    register.value = previous;
    const { counter } = this;
    counter.settle();
    register.value = value;
    return counter;
  }
}

function modeOf(control: number): number {
  return control & ON ? control & OCM : Mode.off;
}
