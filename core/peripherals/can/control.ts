// The modes and the bit timing of a CAN module (Registers 29-1 and 29-2).

import { bit, bits, withField } from "../../bits.js";
import type { Register } from "../../memory/registers.js";
import type { CanContext } from "./fifos.js";

export const Mode = { normal: 0, disable: 1, loopback: 2, listenOnly: 3, configuration: 4, listenAll: 7 } as const;
const MODES: readonly number[] = Object.values(Mode);

export const DNCNT = bits(4, 0);
export const CANBUSY = bit(11);
export const SIDLE = bit(13);
export const ON = bit(15);
export const CANCAP = bit(20);
const OPMOD = bits(23, 21);
const REQOP = bits(26, 24);
export const ABAT = bit(27);

const BRP = bits(5, 0);
const PRSEG = bits(10, 8);
const SEG1PH = bits(13, 11);
const SEG2PHTS = bit(15);
const SEG2PH = bits(18, 16);
const WAKFIL = bit(22);
const SYNC_QUANTA = 1;
const PROCESSING_QUANTA = 2;

export class CanControl {
  readonly con: Register;
  private readonly cfg: Register;

  constructor({ module, prefix }: CanContext, onWrite: () => void) {
    this.con = module.register(`${prefix}CON`, 0x00, {
      reset: withField(withField(0, OPMOD, Mode.configuration), REQOP, Mode.configuration),
      writable: ABAT | REQOP | CANCAP | ON | SIDLE | DNCNT,
      onWrite,
    });
    this.cfg = module.register(`${prefix}CFG`, 0x10, {
      writable: WAKFIL | bits(18, 0),
      lockedBits: () => (this.mode === Mode.configuration ? 0 : -1),
    });
  }

  get mode(): number {
    return this.con.field(OPMOD);
  }

  /** Whether it takes frames from the bus. */
  get listens(): boolean {
    const { mode } = this;
    return this.con.has(ON) && (mode === Mode.normal || mode === Mode.listenOnly || mode === Mode.listenAll);
  }

  get transmits(): boolean {
    const { mode } = this;
    return this.con.has(ON) && (mode === Mode.normal || mode === Mode.loopback || mode === Mode.listenAll);
  }

  /** In cycles of PBCLK5. */
  get bitCycles(): number {
    const { cfg } = this;
    const phase1 = cfg.field(SEG1PH) + 1;
    const phase2 = cfg.has(SEG2PHTS) ? cfg.field(SEG2PH) + 1 : Math.max(phase1, PROCESSING_QUANTA);
    return 2 * (cfg.field(BRP) + 1) * (SYNC_QUANTA + cfg.field(PRSEG) + 1 + phase1 + phase2);
  }

  /** Tells whether the mode has changed. A reserved mode is never entered. */
  enterRequestedMode(): boolean {
    const requested = this.con.field(REQOP);
    if (requested === this.mode || !MODES.includes(requested)) return false;
    this.con.setField(OPMOD, requested);
    return true;
  }
}
