// The deadman timer (data sheet, section 15).

import { bit, bits } from "../../bits.js";
import type { Chip, Peripheral } from "../../chip.js";
import type { Clock, Ramp } from "../../clock/clock.js";
import type { Timer } from "../../clock/timer.js";
import type { Register } from "../../memory/registers.js";
import type { WatchdogReason } from "../../signals.js";
import { NEVER } from "../../time.js";
import { Devcfg1 } from "./configuration-words.js";
import type { WatchdogWiring } from "./watchdog.js";

const ON = bit(15);
const STEP1 = bits(15, 8);
const STEP2 = bits(7, 0);
const STEP1_KEY = 0x40;
const STEP2_KEY = 0x08;
const WINOPN = bit(0);
const DMTEVENT = bit(5);
const BAD2 = bit(6);
const BAD1 = bit(7);
const SHORTEST_POWER = 8;
const LONGEST_POWER = 31;

export class DeadmanTimer implements Peripheral {
  private readonly dmtcon: Register;
  private readonly dmtpreclr: Register;
  private readonly dmtclr: Register;
  private readonly dmtstat: Register;
  private readonly dmtpscnt: Register;
  private readonly dmtpsintv: Register;
  /** One cycle for each instruction, while the module is on. */
  private readonly fetches: Clock;
  private readonly timeOut: Timer;
  private readonly closedWindow: Timer;

  constructor(
    private readonly chip: Chip,
    private readonly wiring: WatchdogWiring,
  ) {
    const module = chip.registers.module("DMT", 0xbf800a00);
    const plain = { hasClrSetInv: false };
    this.dmtcon = module.register("DMTCON", 0x00, {
      ...plain,
      writable: ON,
      lockedBits: () => (wiring.devcfg1.has(Devcfg1.FDMTEN) ? ON : 0),
      onWrite: (previous) => {
        if (this.dmtcon.value & ~previous & ON) chip.signals.watchdogEnabled.emit();
        if (previous !== this.dmtcon.value) this.switched();
      },
    });
    this.dmtpreclr = module.register("DMTPRECLR", 0x10, { ...plain, writable: STEP1, onWrite: () => this.firstStep() });
    this.dmtclr = module.register("DMTCLR", 0x20, { ...plain, writable: STEP2, onWrite: () => this.secondStep() });
    this.dmtstat = module.register("DMTSTAT", 0x30, plain);
    module.register("DMTCNT", 0x40, { ...plain, onRead: () => this.count, ramp: () => this.ramp() });
    this.dmtpscnt = module.register("DMTPSCNT", 0x60, plain);
    this.dmtpsintv = module.register("DMTPSINTV", 0x70, plain);
    this.fetches = chip.clocks.branch();
    this.timeOut = chip.clocks.timer(() => this.strike(0, "time-out"));
    chip.watchdogTimers.push(this.timeOut);
    this.closedWindow = chip.clocks.timer(() => this.dmtstat.turn(WINOPN, true));
    for (const signal of [chip.clocks.pbclk7.changed, chip.cpu.cp0.waitingChanged, wiring.sequencer.busyChanged]) {
      signal.listen(() => this.updateClock());
    }
  }

  afterReset(): void {
    const { devcfg1 } = this.wiring;
    const showsFields = this.chip.part.family === "EC";
    this.dmtpscnt.value = showsFields ? devcfg1.field(Devcfg1.DMTCNT) : this.limit;
    this.dmtpsintv.value = showsFields ? devcfg1.field(Devcfg1.DMTINTV) : this.windowStart;
    this.dmtcon.turn(ON, devcfg1.has(Devcfg1.FDMTEN));
    this.switched();
  }

  private get limit(): number {
    return 2 ** Math.min(SHORTEST_POWER + this.wiring.devcfg1.field(Devcfg1.DMTCNT), LONGEST_POWER);
  }

  private get windowStart(): number {
    return this.limit - this.limit / 2 ** this.wiring.devcfg1.field(Devcfg1.DMTINTV);
  }

  private get count(): number {
    return this.fetches.isRunning ? (this.limit - Math.ceil(this.timeOut.timeLeft / this.fetches.period)) | 0 : 0;
  }

  private ramp(): Ramp | undefined {
    if (!this.fetches.isRunning) return undefined;
    const { period } = this.fetches;
    const stepsLeft = this.limit - 1 - this.count;
    return { period, nextAt: this.chip.scheduler.now + this.timeOut.timeLeft - stepsLeft * period, stepsLeft };
  }

  private firstStep(): void {
    if (this.dmtcon.has(ON) && this.dmtpreclr.field(STEP1) !== STEP1_KEY) this.strike(BAD1, "requested");
  }

  private secondStep(): void {
    if (!this.dmtcon.has(ON)) return;
    if (this.dmtclr.field(STEP2) !== STEP2_KEY) this.strike(BAD2, "requested");
    else if (this.dmtpreclr.field(STEP1) !== STEP1_KEY || !this.dmtstat.has(WINOPN)) this.strike(BAD2, "bad-clear");
    else {
      this.dmtpreclr.value = 0;
      this.dmtclr.value = 0;
      this.dmtstat.value = 0;
      this.restart();
    }
  }

  private strike(flag: number, reason: WatchdogReason): void {
    this.dmtstat.turn(DMTEVENT | flag, true);
    this.restart();
    this.wiring.nmi.raiseAndCountDown("deadman", reason);
  }

  private switched(): void {
    this.updateClock();
    if (this.dmtcon.has(ON)) this.restart();
    else {
      this.timeOut.cancel();
      this.closedWindow.cancel();
      this.dmtstat.value = 0;
    }
  }

  private restart(): void {
    const { windowStart } = this;
    this.timeOut.afterCycles(this.fetches, this.limit);
    this.dmtstat.turn(WINOPN, windowStart === 0);
    if (windowStart > 0) this.closedWindow.afterCycles(this.fetches, windowStart);
  }

  private updateClock(): void {
    const { cpu, clocks } = this.chip;
    const isFetching = !cpu.cp0.waiting.value && !cpu.stalled.value;
    this.fetches.period = this.dmtcon.has(ON) && isFetching ? clocks.pbclk7.period : NEVER;
  }
}
