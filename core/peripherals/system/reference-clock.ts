// A reference clock output (data sheet, registers 8-4 and 8-5).

import { bit, bits } from "../../bits.js";
import type { Chip } from "../../chip.js";
import type { Clock } from "../../clock/clock.js";
import type { Word } from "../../memory/cells.js";
import type { Register } from "../../memory/registers.js";
import { NEVER, type Picoseconds, SECOND } from "../../time.js";
import { type Oscillators, Source } from "./oscillators.js";

const ROSEL = bits(3, 0);
const ACTIVE = bit(8);
const DIVSWEN = bit(9);
const RSLP = bit(11);
const ON = bit(15);
const RODIV = bits(30, 16);
const ROTRIM = bits(31, 23);
const TRIM_STEPS = 512;

const Rosel = { SYSCLK: 0, PBCLK1: 1, REFCLKI: 8 } as const;
const OSCILLATOR_OF_ROSEL: Readonly<Record<number, number | undefined>> = {
  2: Source.POSC,
  3: Source.FRC,
  4: Source.LPRC,
  5: Source.SOSC,
  7: Source.SPLL,
  9: Source.BFRC,
};

export const REFERENCE_CLOCKS = [1, 2, 3, 4] as const;

export class ReferenceClock {
  private readonly con: Register;
  private readonly trim: Register;
  private readonly clock: Clock;
  /** The divisor in use, in 512ths. */
  private readonly divisor: Word;

  constructor(
    private readonly chip: Chip,
    private readonly oscillators: Oscillators,
    unit: (typeof REFERENCE_CLOCKS)[number],
  ) {
    const module = chip.registers.module(`REFO${unit}`, 0xbf801280 + 0x20 * (unit - 1));
    this.con = module.register(`REFO${unit}CON`, 0x00, {
      writable: 0x7fffba0f,
      onWrite: (previous) => this.written(previous),
    });
    this.trim = module.register(`REFO${unit}TRIM`, 0x10, { writable: ROTRIM });
    this.clock = chip.clocks[`refclk${unit}`];
    this.divisor = chip.state.word();
    oscillators.changed.listen(() => this.update());
    chip.clocks.pbclk1.changed.listen(() => this.update());
  }

  /** Whether it is on and comes from `source` other than through SYSCLK. */
  uses(source: number): boolean {
    const oscillator = OSCILLATOR_OF_ROSEL[this.con.field(ROSEL)];
    return this.con.has(ON) && oscillator !== undefined && this.oscillators.derivesFrom(oscillator, source);
  }

  private written(previous: number): void {
    const { con } = this;
    if (!(previous & ON) || con.has(DIVSWEN)) {
      const whole = con.field(RODIV);
      this.divisor.value = whole === 0 ? TRIM_STEPS : 2 * (whole * TRIM_STEPS + this.trim.field(ROTRIM));
    }
    con.turn(DIVSWEN, false);
    con.turn(ACTIVE, con.has(ON));
    if (con.has(ON) && con.field(ROSEL) === Rosel.REFCLKI) {
      this.chip.notices.raise("unmodelled", `${con.name} selects the REFCLKI pin, which has no clock`);
    }
    this.oscillators.update();
  }

  private update(): void {
    this.clock.period = this.con.has(ON) ? Math.round((this.inputPeriod * this.divisor.value) / TRIM_STEPS) : NEVER;
  }

  private get inputPeriod(): Picoseconds {
    const selection = this.con.field(ROSEL);
    if (selection === Rosel.SYSCLK) return this.chip.clocks.sysclk.period;
    if (selection === Rosel.PBCLK1) return this.chip.clocks.pbclk1.period;
    const oscillator = OSCILLATOR_OF_ROSEL[selection];
    const isStopped = oscillator === undefined || (this.oscillators.isAsleep.value && !this.con.has(RSLP));
    return isStopped ? NEVER : SECOND / this.oscillators.hertzOf(oscillator);
  }
}
