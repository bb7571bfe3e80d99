// Non-maskable interrupts and the count-down to a watchdog's reset (data sheet, register 6-3).

import { bit, bits } from "../../bits.js";
import type { Chip } from "../../chip.js";
import type { Timer } from "../../clock/timer.js";
import type { Word } from "../../memory/cells.js";
import type { Register } from "../../memory/registers.js";
import { WATCHDOG_REASONS, type WatchdogKind, type WatchdogReason } from "../../signals.js";
import type { SystemControl } from "./system-control.js";

export const Rnmicon = {
  WDTS: bit(16),
  CF: bit(17),
  GNMI: bit(19),
  SWNMI: bit(23),
  WDTO: bit(24),
  DMTO: bit(25),
} as const;
const NMICNT = bits(15, 0);
const WRITABLE = { EC: 0x038300ff, EF: 0x038bffff };
const RESETTING = Rnmicon.WDTO | Rnmicon.DMTO;

export class Nmi {
  private readonly rnmicon: Register;
  private readonly countdown: Timer;
  /** Why the count-down began, as an index into `WATCHDOG_REASONS`. */
  private readonly reason: Word;

  constructor(
    private readonly chip: Chip,
    control: SystemControl,
  ) {
    this.rnmicon = chip.registers.module("NMI", 0xbf801260).register("RNMICON", 0, {
      writable: WRITABLE[chip.part.family],
      // Handlers clear their flag without the keys, so only asking for an NMI and NMICNT need them.
      lockedBits: () => control.lockedBySyskey() & (NMICNT | ~this.rnmicon.value),
      onWrite: (previous) => this.written(this.rnmicon.value & ~previous),
    });
    this.countdown = chip.clocks.timer(() => this.reset());
    this.reason = chip.state.word();
    chip.interrupts.nmiKeyWritten.listen(() => this.raise(Rnmicon.GNMI));
  }

  /** An NMI that no reset follows. */
  raise(flag: number): void {
    this.flag(flag);
    this.chip.cpu.cp0.requestNmi();
  }

  /** Sets a flag of RNMICON without an NMI. */
  flag(flag: number): void {
    this.rnmicon.turn(flag, true);
  }

  /** An NMI that a reset follows, unless the handler clears its flag within NMICNT cycles. */
  raiseAndCountDown(kind: WatchdogKind, reason: WatchdogReason): void {
    this.chip.signals.watchdogEvent.emit(kind, reason);
    this.raise(kind === "watchdog" ? Rnmicon.WDTO : Rnmicon.DMTO);
    if (this.countdown.isPending) return;
    this.reason.value = WATCHDOG_REASONS.indexOf(reason);
    const cycles = this.rnmicon.field(NMICNT);
    if (cycles === 0) this.reset();
    else this.countdown.afterCycles(this.chip.clocks.sysclk, cycles);
  }

  private written(risen: number): void {
    if (!this.rnmicon.has(RESETTING)) this.countdown.cancel();
    if (risen & Rnmicon.WDTO) this.raiseAndCountDown("watchdog", "requested");
    else if (risen & Rnmicon.DMTO) this.raiseAndCountDown("deadman", "requested");
    else if (risen & ~NMICNT) this.chip.cpu.cp0.requestNmi();
  }

  private reset(): void {
    const kind = this.rnmicon.has(Rnmicon.WDTO) ? "watchdog" : "deadman";
    this.chip.signals.watchdogReset.emit(kind, WATCHDOG_REASONS[this.reason.value]);
    this.chip.requestReset(kind);
  }
}
