// Reset flags and the software reset (data sheet, section 6).

import { bit } from "../../bits.js";
import type { Chip, Peripheral } from "../../chip.js";
import type { Register } from "../../memory/registers.js";
import type { ResetCause } from "../../signals.js";
import { readConfiguration } from "./configuration-words.js";
import type { SystemControl } from "./system-control.js";

export const Rcon = {
  POR: bit(0),
  BOR: bit(1),
  IDLE: bit(2),
  SLEEP: bit(3),
  WDTO: bit(4),
  DMTO: bit(5),
  SWR: bit(6),
  EXTR: bit(7),
  BCFGFAIL: bit(26),
  BCFGERR: bit(27),
} as const;
const SWRST = bit(0);
const VREGS = bit(0);

const FLAGS_OF_CAUSE: Readonly<Record<ResetCause, number>> = {
  "power-on": Rcon.POR | Rcon.BOR,
  "brown-out": Rcon.BOR,
  mclr: Rcon.EXTR,
  software: Rcon.SWR,
  watchdog: Rcon.WDTO,
  deadman: Rcon.DMTO,
};
const FLAGS_OF_CONFIGURATION = { primary: 0, alternate: Rcon.BCFGERR, default: Rcon.BCFGERR | Rcon.BCFGFAIL };

export class Resets implements Peripheral {
  readonly rcon: Register;

  constructor(
    private readonly chip: Chip,
    control: SystemControl,
  ) {
    const module = chip.registers.module("RESET", 0xbf801240);
    this.rcon = module.register("RCON", 0x00, { writable: 0x0c0002ff, lifetime: "power" });
    const rswrst: Register = module.register("RSWRST", 0x10, {
      writable: SWRST,
      lockedBits: control.lockedBySyskey,
      onRead: () => {
        if (rswrst.has(SWRST)) chip.requestReset("software");
        return 0;
      },
    });
    module.register("PWRCON", 0x30, { writable: VREGS });
  }

  afterReset(cause: ResetCause): void {
    this.rcon.turn(FLAGS_OF_CAUSE[cause] | FLAGS_OF_CONFIGURATION[readConfiguration(this.chip).origin], true);
  }
}

/** Before the first instruction: makes RCON show another cause than power-on, as if earlier flags had been cleared. */
export function pretendResetCause({ registers }: Chip, cause: ResetCause): void {
  const rcon = registers.named("RCON");
  rcon.value = (rcon.value & FLAGS_OF_CONFIGURATION.default) | FLAGS_OF_CAUSE[cause];
}
