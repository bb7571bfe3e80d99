// The oscillators, the choice of SYSCLK among them, and the fail-safe clock monitor (data sheet, section 8).

import { bit, bits, signExtend } from "../../bits.js";
import type { Chip, Peripheral } from "../../chip.js";
import type { Timer } from "../../clock/timer.js";
import type { Flag, Word } from "../../memory/cells.js";
import type { Module, Register } from "../../memory/registers.js";
import { Signal } from "../../signal.js";
import { MICROSECOND, periodOf } from "../../time.js";
import { Devcfg1 } from "./configuration-words.js";
import type { DeviceConfiguration } from "./device-configuration.js";
import { type Nmi, Rnmicon } from "./nmi.js";
import { PLLICLK, pllHertz, SPLLCON_WRITABLE, spllconAfterReset } from "./pll.js";
import type { SystemControl } from "./system-control.js";

/** The values of COSC and NOSC. FRC itself has none: SYSCLK gets it only through its divider. */
export const Source = { FRCDIV: 0, SPLL: 1, POSC: 2, SOSC: 4, LPRC: 5, BFRC: 6, FRC: 8 } as const;

export const Osccon = {
  OSWEN: bit(0),
  SOSCEN: bit(1),
  CF: bit(3),
  SLPEN: bit(4),
  SLOCK: bit(5),
  ULOCK: bit(6),
  CLKLOCK: bit(7),
  NOSC: bits(10, 8),
  COSC: bits(14, 12),
  SOSCRDY: bit(22),
  DRMEN: bit(23),
  FRCDIV: bits(26, 24),
} as const;
const Clkstat = { FRCRDY: bit(0), SPDIVRDY: bit(1), POSCRDY: bit(2), SOSCRDY: bit(4), LPRCRDY: bit(5) } as const;
const TUN = bits(5, 0);
const SYSDIV = bits(19, 16);
const OSCCON_WRITABLE = { EC: 0x0780079b, EF: 0x07a0079b };
export const POSC_DISABLED = 3;

const FAST_RC_HERTZ = 8e6;
const SLOW_HERTZ = 32768;
const TUNING_STEP = 0.125 / 32;
const FRC_DIVIDERS = [1, 2, 4, 8, 16, 32, 64, 256];
const PLL_LOCK_TIME = 100 * MICROSECOND;
const SWITCH_TIME = MICROSECOND;

export class Oscillators implements Peripheral {
  /** Settings or faults have changed, and the clock monitor has not acted on them yet. */
  readonly updating = new Signal();
  /** The frequency of any source, or of SYSCLK, may have changed. */
  readonly changed = new Signal();
  readonly osccon: Register;
  /** A bit for each `Source` that a fault has stopped. */
  readonly failed: Word;
  readonly isAsleep: Flag;
  /** Set while the supply is too low for any clock to run. */
  readonly isUnpowered: Flag;

  private readonly osctun: Register;
  private readonly spllcon: Register;
  private readonly ef: { readonly slewcon: Register; readonly clkstat: Register } | undefined;
  private readonly devcfg1: Word;
  private readonly switching: Timer;

  constructor(
    private readonly chip: Chip,
    private readonly configuration: DeviceConfiguration,
    private readonly control: SystemControl,
    private readonly nmi: Nmi,
  ) {
    const module = chip.registers.module("OSC", 0xbf801200);
    const onWrite = (): void => this.update();
    this.osccon = module.register("OSCCON", 0x00, {
      writable: OSCCON_WRITABLE[chip.part.family],
      lockedBits: () =>
        control.lockedBySyskey() | (this.osccon.has(Osccon.CLKLOCK) ? Osccon.CLKLOCK | Osccon.NOSC | Osccon.OSWEN : 0),
      onWrite,
    });
    this.osctun = module.register("OSCTUN", 0x10, { writable: TUN, lockedBits: control.lockedBySyskey, onWrite });
    this.spllcon = module.register("SPLLCON", 0x20, {
      writable: SPLLCON_WRITABLE,
      lockedBits: () =>
        this.current === Source.SPLL || this.osccon.has(Osccon.CLKLOCK) ? -1 : control.lockedBySyskey(),
      onWrite,
    });
    this.ef = chip.part.family === "EF" ? this.addEfRegisters(module) : undefined;
    this.devcfg1 = configuration.devcfg1;
    this.failed = chip.state.word(0, "board");
    this.isAsleep = chip.state.flag();
    this.isUnpowered = chip.state.flag("board");
    this.switching = chip.clocks.timer(() => this.finishSwitch());
  }

  afterReset(): void {
    const { osccon, devcfg1 } = this;
    const wanted = devcfg1.field(Devcfg1.FNOSC);
    this.spllcon.value = spllconAfterReset(this.configuration.devcfg2.value);
    osccon.turn(Osccon.SOSCEN, devcfg1.has(Devcfg1.FSOSCEN));
    osccon.setField(Osccon.NOSC, wanted);
    osccon.setField(Osccon.COSC, wanted);
    this.updating.emit();
    if (this.hertzOf(wanted) === 0) this.startWithDeadSource();
    this.update();
  }

  /** Zero for a source that is off or has failed. */
  hertzOf(source: number): number {
    if (this.failed.has(bit(source))) return 0;
    switch (source) {
      case Source.SPLL:
        return pllHertz(this.spllcon.value, this.hertzOf(this.pllSource)).output;
      case Source.POSC:
        return this.devcfg1.field(Devcfg1.POSCMOD) === POSC_DISABLED ? 0 : this.chip.board.crystalHertz;
      case Source.SOSC:
        return this.osccon.has(Osccon.SOSCEN) || this.isSelected(source) ? SLOW_HERTZ : 0;
      case Source.LPRC:
        return SLOW_HERTZ;
      case Source.BFRC:
        return FAST_RC_HERTZ;
      case Source.FRC:
        return FAST_RC_HERTZ * (1 + TUNING_STEP * signExtend(this.osctun.value, 6));
      default:
        return this.hertzOf(Source.FRC) / FRC_DIVIDERS[this.osccon.field(Osccon.FRCDIV)];
    }
  }

  /** Whether SYSCLK comes from `source`, or is waiting to. */
  isSelected(source: number): boolean {
    const isWanted = this.osccon.has(Osccon.OSWEN) && this.derivesFrom(this.osccon.field(Osccon.NOSC), source);
    return isWanted || this.derivesFrom(this.current, source);
  }

  derivesFrom(output: number, source: number): boolean {
    return output === source || (output === Source.SPLL && this.pllSource === source);
  }

  /** Must follow every change to the registers and cells above. */
  update(): void {
    this.updating.emit();
    const isAwake = !this.isAsleep.value && !this.isUnpowered.value;
    if (isAwake && this.hertzOf(this.current) === 0 && this.devcfg1.has(Devcfg1.CLOCK_MONITOR)) this.failOver();
    this.updateSwitch();
    this.updateStatus();

    const { sysclk, frc, lprc, sosc } = this.chip.clocks;
    const divider = (this.ef?.slewcon.field(SYSDIV) ?? 0) + 1;
    const periodOfSource = (source: number): number => periodOf(this.isUnpowered.value ? 0 : this.hertzOf(source));
    sysclk.period = periodOf(isAwake ? this.hertzOf(this.current) / divider : 0);
    frc.period = periodOfSource(Source.FRC);
    lprc.period = periodOfSource(Source.LPRC);
    sosc.period = periodOfSource(Source.SOSC);
    this.changed.emit();
  }

  private get current(): number {
    return this.osccon.field(Osccon.COSC);
  }

  private get pllSource(): number {
    return this.spllcon.has(PLLICLK) ? Source.FRC : Source.POSC;
  }

  private addEfRegisters(module: Module): { slewcon: Register; clkstat: Register } {
    const lockedBits = this.control.lockedBySyskey;
    return {
      slewcon: module.register("SLEWCON", 0x1c0, { writable: 0x000f0706, lockedBits, onWrite: () => this.update() }),
      clkstat: module.register("CLKSTAT", 0x1d0),
    };
  }

  /** Two-speed start-up waits on the FRC. The monitor raises no NMI, as nothing has run yet. */
  private startWithDeadSource(): void {
    if (this.devcfg1.has(Devcfg1.IESO)) {
      this.osccon.setField(Osccon.COSC, Source.FRCDIV);
      this.osccon.turn(Osccon.OSWEN, true);
    } else if (this.devcfg1.has(Devcfg1.CLOCK_MONITOR)) this.useBackup();
  }

  private useBackup(): void {
    this.osccon.setField(Osccon.COSC, Source.BFRC);
    this.osccon.turn(Osccon.OSWEN, false);
    this.osccon.turn(Osccon.CF, true);
    this.nmi.flag(Rnmicon.CF);
  }

  private failOver(): void {
    const isCrystalDead = this.failed.has(bit(Source.POSC)) && this.derivesFrom(this.current, Source.POSC);
    const fault = this.current === Source.SOSC ? "sosc-fail" : isCrystalDead ? "clock-fail" : "pll-fail";
    this.chip.signals.faultResponse.emit(fault, "nmi");
    this.useBackup();
    this.nmi.raise(Rnmicon.CF);
  }

  /** A switch stays pending for as long as its new source does not run. */
  private updateSwitch(): void {
    const { osccon, devcfg1 } = this;
    const wanted = osccon.field(Osccon.NOSC);
    const isStartUp =
      devcfg1.has(Devcfg1.IESO) && this.current === Source.FRCDIV && wanted === devcfg1.field(Devcfg1.FNOSC);
    if (wanted === this.current || !(devcfg1.has(Devcfg1.CLOCK_SWITCHING) || isStartUp))
      osccon.turn(Osccon.OSWEN, false);
    if (!osccon.has(Osccon.OSWEN) || this.hertzOf(wanted) === 0) this.switching.cancel();
    else if (!this.switching.isPending) this.switching.after(wanted === Source.SPLL ? PLL_LOCK_TIME : SWITCH_TIME);
  }

  private finishSwitch(): void {
    this.osccon.setField(Osccon.COSC, this.osccon.field(Osccon.NOSC));
    this.osccon.turn(Osccon.OSWEN | Osccon.CF, false);
    this.update();
  }

  private updateStatus(): void {
    const runs = (source: number): boolean => this.hertzOf(source) > 0;
    const isLocking = this.switching.isPending && this.osccon.field(Osccon.NOSC) === Source.SPLL;
    const isLocked = runs(Source.SPLL) && !isLocking;
    const status = this.ef?.clkstat ?? this.osccon;
    status.turn(this.ef ? Clkstat.SPDIVRDY : Osccon.SLOCK, isLocked);
    status.turn(this.ef ? Clkstat.POSCRDY : Osccon.ULOCK, runs(Source.POSC));
    status.turn(this.ef ? Clkstat.SOSCRDY : Osccon.SOSCRDY, runs(Source.SOSC));
    this.ef?.clkstat.turn(Clkstat.FRCRDY | Clkstat.LPRCRDY, true);
  }
}
