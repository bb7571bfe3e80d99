// The real-time clock and calendar (data sheet, section 25). Only a loss of power resets it.

import { bit, bits, signExtend } from "../../bits.js";
import type { Chip } from "../../chip.js";
import type { Clock } from "../../clock/clock.js";
import type { Timer } from "../../clock/timer.js";
import type { Register, RegisterOptions } from "../../memory/registers.js";
import type { SystemControl } from "../system/system-control.js";
import { addSecond, Day, Time } from "./calendar.js";

/** RTCCON, Register 25-1. */
const CAL = bits(25, 16);
const ON = bit(15);
const SIDL = bit(13);
const RTCCLKSEL = bits(10, 9);
const RTCOUTSEL = bits(8, 7);
const RTCCLKON = bit(6);
const RTCWREN = bit(3);
const RTCSYNC = bit(2);
const HALFSEC = bit(1);
const RTCOE = bit(0);

/** RTCALRM, Register 25-2. */
const ALRMEN = bit(15);
const CHIME = bit(14);
const PIV = bit(13);
const ALRMSYNC = bit(12);
const AMASK = bits(11, 8);
const ARPT = bits(7, 0);

const VECTOR = 166;
const CAL_WIDTH = 10;
const HALF_SECOND_CYCLES = 16384;
/** How long before each half second the SYNC bits warn of it. */
const SYNC_CYCLES = 32;
const WHOLE_TIME = Time.HOUR | Time.MINUTE | Time.SECOND;
const ALARM_DATE = Day.MONTH | Day.DAY | Day.WEEKDAY;
/** Saturday, 1 January 2000. The real chip's date is undefined. */
const FIRST_DATE = 0x00010106;
const EVERY_HALF_SECOND = 0;

/** The digits that must equal the alarm's, by AMASK. */
const ALARM_MASKS: readonly (readonly [time: number, date: number])[] = [
  [0, 0],
  [0, 0],
  [bits(11, 8), 0],
  [Time.SECOND, 0],
  [bits(19, 16) | Time.SECOND, 0],
  [Time.MINUTE | Time.SECOND, 0],
  [WHOLE_TIME, 0],
  [WHOLE_TIME, Day.WEEKDAY],
  [WHOLE_TIME, Day.DAY],
  [WHOLE_TIME, Day.MONTH | Day.DAY],
];

export class Rtcc {
  private readonly control: Register;
  private readonly alarm: Register;
  private readonly time: Register;
  private readonly date: Register;
  private readonly alarmTime: Register;
  private readonly alarmDate: Register;
  private readonly prescaler: Timer;

  constructor(
    private readonly chip: Chip,
    system: SystemControl,
  ) {
    const module = chip.registers.module("RTCC", 0xbf800c00);
    const register = (name: string, offset: number, options: RegisterOptions): Register =>
      module.register(name, offset, { ...options, lifetime: "power" });
    const lockedBits = (): number => (this.control.has(RTCWREN) ? 0 : -1);

    this.control = register("RTCCON", 0x00, {
      writable: CAL | ON | SIDL | RTCCLKSEL | RTCOUTSEL | RTCWREN | RTCOE,
      lockedBits: () => lockedBits() & (ON | (RTCWREN & system.lockedBySyskey())),
      onWrite: (previous) => this.controlWritten(previous),
    });
    this.alarm = register("RTCALRM", 0x10, { writable: ALRMEN | CHIME | PIV | AMASK | ARPT });
    this.time = register("RTCTIME", 0x20, {
      writable: WHOLE_TIME,
      lockedBits,
      onWrite: (_previous, _written, lanes) => {
        if (lanes & Time.SECOND && this.control.has(RTCWREN)) this.restartSecond();
      },
    });
    this.date = register("RTCDATE", 0x30, { reset: FIRST_DATE, writable: Day.YEAR | ALARM_DATE, lockedBits });
    this.alarmTime = register("ALRMTIME", 0x40, { writable: WHOLE_TIME });
    this.alarmDate = register("ALRMDATE", 0x50, { writable: ALARM_DATE });
    this.prescaler = chip.clocks.timer(() => this.prescalerExpired(), "power");
    for (const clock of [chip.clocks.lprc, chip.clocks.sosc]) clock.changed.listen(() => this.showClockStatus());
  }

  private get clock(): Clock {
    return this.control.has(RTCCLKSEL) ? this.chip.clocks.sosc : this.chip.clocks.lprc;
  }

  private controlWritten(previous: number): void {
    const changed = previous ^ this.control.value;
    if (changed & (ON | RTCCLKSEL)) this.startHalfSecond(0);
    if (changed & this.control.value & RTCOE) this.chip.notices.raise("unmodelled", "the RTCC's output pin");
    this.showClockStatus();
  }

  private showClockStatus(): void {
    this.control.turn(RTCCLKON, this.control.has(ON) && this.clock.isRunning);
  }

  private restartSecond(): void {
    this.control.turn(HALFSEC, false);
    this.startHalfSecond(0);
  }

  private startHalfSecond(addedCycles: number): void {
    this.control.turn(RTCSYNC, false);
    this.alarm.turn(ALRMSYNC, false);
    if (this.control.has(ON)) this.prescaler.afterCycles(this.clock, HALF_SECOND_CYCLES - SYNC_CYCLES - addedCycles);
    else this.prescaler.cancel();
  }

  private prescalerExpired(): void {
    if (this.alarm.has(ALRMSYNC)) {
      this.endHalfSecond();
      return;
    }
    this.alarm.turn(ALRMSYNC, true);
    this.control.turn(RTCSYNC, this.control.has(HALFSEC));
    this.prescaler.afterCycles(this.clock, SYNC_CYCLES);
  }

  private endHalfSecond(): void {
    const { control, time } = this;
    const endsSecond = control.has(HALFSEC);
    control.turn(HALFSEC, !endsSecond);
    if (endsSecond) addSecond(time, this.date);
    const endsMinute = endsSecond && !time.has(Time.SECOND);
    this.startHalfSecond(endsMinute ? signExtend(control.field(CAL), CAL_WIDTH) : 0);
    if (this.alarm.has(ALRMEN) && this.isAlarmDue(endsSecond)) this.ring();
  }

  private isAlarmDue(endsSecond: boolean): boolean {
    const interval = this.alarm.field(AMASK);
    if (interval >= ALARM_MASKS.length || !(endsSecond || interval === EVERY_HALF_SECOND)) return false;
    const [timeMask, dateMask] = ALARM_MASKS[interval];
    return !(
      (this.time.value ^ this.alarmTime.value) & timeMask || (this.date.value ^ this.alarmDate.value) & dateMask
    );
  }

  private ring(): void {
    const { alarm } = this;
    alarm.value ^= PIV;
    if (alarm.has(ARPT | CHIME)) alarm.setField(ARPT, alarm.field(ARPT) - 1);
    else alarm.turn(ALRMEN, false);
    this.chip.interrupts.pulse(VECTOR);
  }
}
