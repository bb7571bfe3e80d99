// The registers of EF's floating-point unit.

import { bit, bits } from "../../bits.js";
import type { Word } from "../../memory/cells.js";
import type { State } from "../../memory/state.js";
import { Status } from "../cp0/fields.js";
import { CpuException, ExceptionCode } from "../exception.js";

export const Fcsr = {
  RM: bits(1, 0),
  FLAGS: bits(6, 2),
  ENABLES: bits(11, 7),
  CAUSE: bits(17, 12),
  NAN2008: bit(18),
  ABS2008: bit(19),
  FCC0: bit(23),
  FS: bit(24),
  FCC7_1: bits(31, 25),
} as const;

/** The bits of the flag, enable and cause fields. The last is a cause only, and always enabled. */
export const FloatException = {
  inexact: 1,
  underflow: 2,
  overflow: 4,
  divideByZero: 8,
  invalid: 16,
  unimplemented: 32,
};

/** The control registers. All but the first are views of FCSR. */
export const Control = { FIR: 0, FCCR: 25, FEXR: 26, FENR: 28, FCSR: 31 } as const;
const FIR = 0x11f3a700;
const FENR_FS = bit(2);
const FEXR_FIELDS = Fcsr.CAUSE | Fcsr.FLAGS;
const FENR_FIELDS = Fcsr.ENABLES | Fcsr.RM;
export const FCSR_WRITABLE = FEXR_FIELDS | FENR_FIELDS | Fcsr.FS | Fcsr.FCC0 | Fcsr.FCC7_1;

export class Fpu {
  readonly fcsr: Word;
  /** The low and the high word of each register. */
  readonly words: Int32Array;

  constructor(
    state: State,
    private readonly status: Word,
  ) {
    this.fcsr = state.word(Fcsr.NAN2008 | Fcsr.ABS2008);
    this.words = state.wordArray(64);
  }

  low(register: number): number {
    return this.words[2 * register];
  }

  high(register: number): number {
    return this.words[this.highIndex(register)];
  }

  setLow(register: number, value: number): void {
    this.words[2 * register] = value;
  }

  setHigh(register: number, value: number): void {
    this.words[this.highIndex(register)] = value;
  }

  condition(code: number): boolean {
    return this.fcsr.has(conditionBit(code));
  }

  setCondition(code: number, holds: boolean): void {
    this.fcsr.turn(conditionBit(code), holds);
  }

  /** Records the `FloatException`s of an operation. If one is enabled it traps, and the result must not be written. */
  report(exceptions: number): void {
    this.fcsr.setField(Fcsr.CAUSE, exceptions);
    if (exceptions === 0) return;
    this.trapIfEnabled();
    this.fcsr.setField(Fcsr.FLAGS, this.fcsr.field(Fcsr.FLAGS) | exceptions);
  }

  readControl(register: number): number {
    const { fcsr } = this;
    switch (register) {
      case Control.FIR:
        return FIR;
      case Control.FCCR:
        return (fcsr.field(Fcsr.FCC7_1) << 1) | fcsr.field(Fcsr.FCC0);
      case Control.FEXR:
        return fcsr.value & FEXR_FIELDS;
      case Control.FENR:
        return (fcsr.value & FENR_FIELDS) | (fcsr.has(Fcsr.FS) ? FENR_FS : 0);
      default:
        return register === Control.FCSR ? fcsr.value : 0;
    }
  }

  /** The write takes place even if it then traps, by setting a cause together with its enable. */
  writeControl(register: number, value: number): void {
    const { fcsr } = this;
    switch (register) {
      case Control.FCCR:
        fcsr.setField(Fcsr.FCC0, value);
        fcsr.setField(Fcsr.FCC7_1, value >> 1);
        break;
      case Control.FEXR:
        this.replace(FEXR_FIELDS, value);
        break;
      case Control.FENR:
        this.replace(FENR_FIELDS, value);
        fcsr.turn(Fcsr.FS, (value & FENR_FS) !== 0);
        break;
      case Control.FCSR:
        this.replace(FCSR_WRITABLE, value);
        break;
      default:
        return;
    }
    this.trapIfEnabled();
  }

  private replace(mask: number, value: number): void {
    this.fcsr.value = (this.fcsr.value & ~mask) | (value & mask);
  }

  private trapIfEnabled(): void {
    const enabled = this.fcsr.field(Fcsr.ENABLES) | FloatException.unimplemented;
    if (this.fcsr.field(Fcsr.CAUSE) & enabled) throw new CpuException(ExceptionCode.floatingPoint);
  }

  /** With Status.FR clear, the high word of a double is the odd register of its pair. */
  private highIndex(register: number): number {
    return this.status.has(Status.FR) ? 2 * register + 1 : 2 * (register | 1);
  }
}

export function conditionBit(code: number): number {
  return code === 0 ? Fcsr.FCC0 : Fcsr.FS << code;
}
