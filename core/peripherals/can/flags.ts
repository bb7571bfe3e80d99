// The interrupt flags of a CAN module and the code that sums them up (Registers 29-3, 29-4, 29-6 and 29-7).

import { bit, bits, lowestBit } from "../../bits.js";
import type { Chip } from "../../chip.js";
import type { Word } from "../../memory/cells.js";
import type { Module, Register } from "../../memory/registers.js";
import { Signal } from "../../signal.js";

export const CanInt = {
  TBIF: bit(0),
  RBIF: bit(1),
  CTMRIF: bit(2),
  MODIF: bit(3),
  RBOVIF: bit(11),
  SERRIF: bit(12),
  CERRIF: bit(13),
  WAKIF: bit(14),
  IVRIF: bit(15),
};
const ENABLE_SHIFT = 16;
const ALL_FLAGS = bits(3, 0) | bits(15, 11);
const HARDWARE_FLAGS = CanInt.TBIF | CanInt.RBIF | CanInt.SERRIF;
const ICODE = bits(6, 0);
const FILHIT = bits(12, 8);
const NO_INTERRUPT = 0x40;
const CODES = [
  { flag: CanInt.CERRIF, code: 0x41 },
  { flag: CanInt.WAKIF, code: 0x42 },
  { flag: CanInt.RBOVIF, code: 0x43 },
  { flag: CanInt.SERRIF, code: 0x44 },
  { flag: CanInt.CTMRIF, code: 0x46 },
  { flag: CanInt.MODIF, code: 0x47 },
  { flag: CanInt.IVRIF, code: 0x48 },
];

export class CanFlags {
  /** Software has written CiINT. */
  readonly written = new Signal();

  private readonly int: Register;
  private readonly vec: Register;
  private readonly fstat: Register;
  private readonly rxovf: Register;
  /** A bit for each transmit FIFO. */
  private readonly transmitters: Word;

  constructor(
    private readonly chip: Chip,
    module: Module,
    prefix: string,
    private readonly vector: number,
  ) {
    this.int = module.register(`${prefix}INT`, 0x20, {
      writable: (ALL_FLAGS << ENABLE_SHIFT) | (ALL_FLAGS & ~HARDWARE_FLAGS),
      onWrite: () => {
        this.update();
        this.written.emit();
      },
    });
    this.vec = module.register(`${prefix}VEC`, 0x30, { reset: NO_INTERRUPT });
    this.fstat = module.register(`${prefix}FSTAT`, 0x50);
    this.rxovf = module.register(`${prefix}RXOVF`, 0x60);
    this.transmitters = chip.state.word();
  }

  has(flag: number): boolean {
    return this.int.has(flag);
  }

  isEnabled(flag: number): boolean {
    return this.int.has(flag << ENABLE_SHIFT);
  }

  turn(flag: number, on: boolean): void {
    this.int.turn(flag, on);
    this.update();
  }

  noteFilterHit(filter: number): void {
    this.vec.setField(FILHIT, filter);
  }

  noteFifo(fifo: number, transmits: boolean, isPending: boolean, hasOverflowed: boolean): void {
    this.transmitters.turn(bit(fifo), transmits);
    this.fstat.turn(bit(fifo), isPending);
    if (this.rxovf.value === bit(fifo) && !hasOverflowed) this.int.turn(CanInt.RBOVIF, false);
    this.rxovf.turn(bit(fifo), hasOverflowed);
    this.update();
  }

  private update(): void {
    const { int, fstat, transmitters } = this;
    int.turn(CanInt.TBIF, fstat.has(transmitters.value));
    int.turn(CanInt.RBIF, fstat.has(~transmitters.value));
    const requests = int.value & (int.value >>> ENABLE_SHIFT);
    this.vec.setField(ICODE, fstat.value !== 0 ? lowestBit(fstat.value) : codeOf(requests));
    this.chip.interrupts.hold(this.vector, requests !== 0);
  }
}

function codeOf(requests: number): number {
  if (requests !== 0) for (const { flag, code } of CODES) if (requests & flag) return code;
  return NO_INTERRUPT;
}
