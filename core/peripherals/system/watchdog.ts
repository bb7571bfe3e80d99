// The watchdog timer (data sheet, section 16).

import { bit, bits, field } from "../../bits.js";
import type { Chip, Peripheral } from "../../chip.js";
import type { Clock } from "../../clock/clock.js";
import type { Timer } from "../../clock/timer.js";
import type { Word } from "../../memory/cells.js";
import type { Register } from "../../memory/registers.js";
import { NEVER } from "../../time.js";
import type { FlashSequencer } from "../flash/flash-sequencer.js";
import { Devcfg1 } from "./configuration-words.js";
import { type Nmi, Rnmicon } from "./nmi.js";
import { Rcon, type Resets } from "./resets.js";

const ON = bit(15);
const WDTCLRKEY = bits(31, 16);
/** The key is the upper half of WDTCON. */
const KEY_OFFSET = 2;
const CLEAR_KEY = 0x5743;
/** The postscaler is SWDTPS on EC and RUNDIV on EF. */
const LAYOUTS = { EC: { WDTWINEN: bit(1), POSTSCALER: bits(6, 2) }, EF: { WDTWINEN: bit(0), POSTSCALER: bits(12, 8) } };
const PRESCALER = 32;
const MAX_POSTSCALER = 20;
/** The last part of the period in which a clear is allowed, by FWDTWINSZ. */
const WINDOWS = [0.75, 0.5, 0.375, 0.25];

export interface WatchdogWiring {
  readonly devcfg1: Word;
  readonly nmi: Nmi;
  readonly resets: Resets;
  readonly sequencer: FlashSequencer;
}

export class Watchdog implements Peripheral {
  private readonly wdtcon: Register;
  private readonly layout: (typeof LAYOUTS)["EC"];
  /** LPRC, less the time in which flash programming stops the watchdog. */
  private readonly clock: Clock;
  private readonly timeOut: Timer;
  /** Pending while it is too early to clear. */
  private readonly closedWindow: Timer;

  constructor(
    private readonly chip: Chip,
    private readonly wiring: WatchdogWiring,
  ) {
    this.layout = LAYOUTS[chip.part.family];
    this.wdtcon = chip.registers.module("WDT", 0xbf800800).register("WDTCON", 0, {
      writable: ON | this.layout.WDTWINEN,
      lockedBits: () => (wiring.devcfg1.has(Devcfg1.FWDTEN) ? ON : 0),
      onWrite: (previous, written, lanes) => this.written(previous, written, lanes),
      restartedBy: (offset, size, value) => {
        const isClear = offset === KEY_OFFSET && size === 2 && (value & 0xffff) === CLEAR_KEY;
        return isClear && !this.hasWindow ? this.timeOut : undefined;
      },
    });
    this.clock = chip.clocks.branch();
    this.timeOut = chip.clocks.timer(() => this.expire());
    chip.watchdogTimers.push(this.timeOut);
    this.closedWindow = chip.clocks.timer(() => {});
    chip.clocks.lprc.changed.listen(() => this.updateClock());
    wiring.sequencer.busyChanged.listen(() => this.updateClock());
  }

  afterReset(): void {
    const { devcfg1 } = this.wiring;
    this.wdtcon.turn(ON, devcfg1.has(Devcfg1.FWDTEN));
    this.wdtcon.turn(this.layout.WDTWINEN, !devcfg1.has(Devcfg1.WINDIS));
    this.wdtcon.setField(this.layout.POSTSCALER, devcfg1.field(Devcfg1.WDTPS));
    this.updateClock();
    this.restart();
  }

  private get hasWindow(): boolean {
    return this.wdtcon.has(ON) && this.wdtcon.has(this.layout.WDTWINEN);
  }

  private written(previous: number, written: number, lanes: number): void {
    const isClear = lanes === WDTCLRKEY && field(written, WDTCLRKEY) === CLEAR_KEY;
    if (this.wdtcon.value & ~previous & ON) this.chip.signals.watchdogEnabled.emit();
    if (isClear && this.closedWindow.isPending) this.wiring.nmi.raiseAndCountDown("watchdog", "bad-clear");
    if (isClear || (previous ^ this.wdtcon.value) & ON) this.restart();
    else if (!this.wdtcon.has(this.layout.WDTWINEN)) this.closedWindow.cancel();
  }

  private restart(): void {
    const { wdtcon, layout, clock } = this;
    const cycles = PRESCALER << Math.min(wdtcon.field(layout.POSTSCALER), MAX_POSTSCALER);
    if (wdtcon.has(ON)) this.timeOut.afterCycles(clock, cycles);
    else this.timeOut.cancel();
    if (this.hasWindow) {
      this.closedWindow.afterCycles(clock, cycles * (1 - WINDOWS[this.wiring.devcfg1.field(Devcfg1.FWDTWINSZ)]));
    } else this.closedWindow.cancel();
  }

  private expire(): void {
    const { nmi, resets } = this.wiring;
    this.restart();
    if (this.chip.cpu.cp0.waiting.value) {
      resets.rcon.turn(Rcon.WDTO, true);
      nmi.raise(Rnmicon.WDTS);
    } else nmi.raiseAndCountDown("watchdog", "time-out");
  }

  private updateClock(): void {
    const isStopped = this.wiring.sequencer.isBusy && this.wiring.devcfg1.has(Devcfg1.WDTSPGM);
    this.clock.period = isStopped ? NEVER : this.chip.clocks.lprc.period;
  }
}
