// CFGCON, DEVID and the system lock (data sheet, section 34.2).

import { bit, bits } from "../../bits.js";
import type { Chip, Peripheral } from "../../chip.js";
import type { Register } from "../../memory/registers.js";
import { Signal } from "../../signal.js";
import { Devcfg0, Devcfg3, ECC_MODES, type EccMode } from "./configuration-words.js";
import type { DeviceConfiguration } from "./device-configuration.js";
import { KeyLock } from "./key-lock.js";

const JTAGEN = bit(3);
const ECCCON = bits(5, 4);
const USBSSEN = bit(8);
const PGLOCK = bit(11);
const PMDLOCK = bit(12);
const IOLOCK = bit(13);
const OCACLK = bit(16);
const ICACLK = bit(17);
const CPUPRI = bit(24);
const DMAPRI = bit(25);
const NEEDS_KEY = DMAPRI | CPUPRI | ICACLK | OCACLK | IOLOCK | PMDLOCK | PGLOCK | USBSSEN;
const ECC_OFF_AND_WRITABLE = 3;
const CFGCON_WRITABLE = { EC: 0x0303393d, EF: 0x030339bd };
const CFGEBIC_WRITABLE = { EC: 0x770333f3, EF: 0xee0333f3 };
const CFGPG_WRITABLE = { EC: 0x03f3f333, EF: 0xc3f3f333 };
/** A5 and B2. */
const REVISION = { EC: 5, EF: 6 };

/** The locks and choices of the whole chip that other modules obey. */
export class SystemControl implements Peripheral {
  /** Software has written CFGCON. */
  readonly changed = new Signal();

  private readonly cfgcon: Register;
  private readonly syskey: KeyLock;

  constructor(
    { registers, state, part }: Chip,
    private readonly configuration: DeviceConfiguration,
  ) {
    const module = registers.module("CFG", 0xbf800000);
    this.syskey = new KeyLock(state);
    this.cfgcon = module.register("CFGCON", 0x00, {
      reset: 1,
      writable: CFGCON_WRITABLE[part.family],
      hasClrSetInv: false,
      lockedBits: () => this.lockedCfgconBits(),
      onWrite: () => this.changed.emit(),
    });
    module.register("DEVID", 0x20, { reset: (REVISION[part.family] << 28) | part.deviceId, hasClrSetInv: false });
    module.register("SYSKEY", 0x30, { hasClrSetInv: false, onWrite: (_previous, key) => this.syskey.enter(key) });
    module.register("CFGEBIA", 0xc0, { writable: 0x80ffffff });
    module.register("CFGEBIC", 0xd0, { writable: CFGEBIC_WRITABLE[part.family] });
    module.register("CFGPG", 0xe0, {
      writable: CFGPG_WRITABLE[part.family],
      hasClrSetInv: part.family === "EC",
      lockedBits: () => (this.cfgcon.has(PGLOCK) ? -1 : 0),
    });
  }

  /** The `lockedBits` of a register that SYSKEY guards. */
  readonly lockedBySyskey = (): number => (this.syskey.isOpen ? 0 : -1);
  /** The `lockedBits` of the PPS registers. */
  readonly lockedByIolock = (): number => (this.cfgcon.has(IOLOCK) ? -1 : 0);
  /** The `lockedBits` of the PMD registers. */
  readonly lockedByPmdlock = (): number => (this.cfgcon.has(PMDLOCK) ? -1 : 0);

  /** CFGCON.OCACLK. */
  get outputCompareUsesAlternateTimers(): boolean {
    return this.cfgcon.has(OCACLK);
  }

  /** CFGCON.ICACLK. */
  get inputCaptureUsesAlternateTimers(): boolean {
    return this.cfgcon.has(ICACLK);
  }

  get eccMode(): EccMode {
    return ECC_MODES[this.cfgcon.field(ECCCON)];
  }

  afterReset(): void {
    const { devcfg0 } = this.configuration;
    this.cfgcon.turn(JTAGEN, devcfg0.has(Devcfg0.JTAGEN));
    this.cfgcon.setField(ECCCON, devcfg0.field(Devcfg0.FECCCON));
  }

  private lockedCfgconBits(): number {
    const { devcfg3 } = this.configuration;
    const oneWayLocks =
      (devcfg3.has(Devcfg3.IOL1WAY) ? IOLOCK : 0) |
      (devcfg3.has(Devcfg3.PMDL1WAY) ? PMDLOCK : 0) |
      (devcfg3.has(Devcfg3.PGL1WAY) ? PGLOCK : 0);
    const eccLock = this.cfgcon.field(ECCCON) === ECC_OFF_AND_WRITABLE ? 0 : ECCCON;
    return (NEEDS_KEY & this.lockedBySyskey()) | (oneWayLocks & this.cfgcon.value) | eccLock;
  }
}
