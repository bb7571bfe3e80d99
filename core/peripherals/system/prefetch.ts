// The prefetch module: flash wait states and the status of ECC (data sheet, section 9).

import { bit, bits } from "../../bits.js";
import type { Chip } from "../../chip.js";
import type { Register } from "../../memory/registers.js";
import { periodOf } from "../../time.js";
import type { Oscillators } from "./oscillators.js";
import type { SystemControl } from "./system-control.js";

const PFMWS = bits(2, 0);
const PREFEN = bits(5, 4);
const PFMSECEN = bit(26);
const PFMSECCNT = bits(7, 0);
const PFMSEC = bit(26);
const PFMDED = bit(27);
const VECTOR = 168;

/** The highest SYSCLK for no and for one wait state (table 37-13). */
const MAX_HERTZ_WITH_ECC = [66e6, 133e6];
const MAX_HERTZ_WITHOUT_ECC = [83e6, 166e6];

export class Prefetch {
  private readonly precon: Register;
  private readonly prestat: Register;

  constructor(
    private readonly chip: Chip,
    oscillators: Oscillators,
    private readonly control: SystemControl,
  ) {
    const module = chip.registers.module("PREFETCH", 0xbf8e0000);
    this.precon = module.register("PRECON", 0x00, {
      reset: PFMWS,
      writable: PFMWS | PREFEN | PFMSECEN,
      onWrite: () => {
        this.checkWaitStates();
        this.updateInterrupt();
      },
    });
    this.prestat = module.register("PRESTAT", 0x10, {
      writable: PFMSECCNT | PFMSEC | PFMDED,
      clearOnly: PFMDED,
      onWrite: () => this.updateInterrupt(),
    });
    oscillators.changed.listen(() => this.checkWaitStates());
  }

  countCorrectedError(): void {
    const count = this.prestat.field(PFMSECCNT);
    if (count > 0) this.prestat.setField(PFMSECCNT, count - 1);
    else this.prestat.turn(PFMSEC, true);
    this.updateInterrupt();
  }

  flagUncorrectableError(): void {
    this.prestat.turn(PFMDED, true);
  }

  private updateInterrupt(): void {
    this.chip.interrupts.hold(VECTOR, this.prestat.has(PFMSEC) && this.precon.has(PFMSECEN));
  }

  private checkWaitStates(): void {
    const limits = this.control.eccMode === "off" ? MAX_HERTZ_WITHOUT_ECC : MAX_HERTZ_WITH_ECC;
    const waitStates = this.precon.field(PFMWS);
    if (waitStates < limits.length && this.chip.clocks.sysclk.period < periodOf(limits[waitStates])) {
      this.chip.notices.raise("flash-wait-states", "PRECON.PFMWS gives flash too few wait states for the system clock");
    }
  }
}
