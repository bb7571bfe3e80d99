import { convertNan, FloatBits, type Format, isSignaling, SIGN_BIT, setDefaultNan } from "./formats.js";
import { Fcsr, FloatException, type Fpu } from "./fpu.js";
import { Rounding, roundToInteger } from "./rounding.js";

export type BinaryOperation = (rounding: Rounding, format: Format, x: number, y: number) => number;

/** The bits of the condition in `c.cond.fmt`. */
export const Condition = { unordered: 1, equal: 1 << 1, less: 1 << 2, signalsOnQuietNan: 1 << 3 } as const;
const TWO_TO_32 = 2 ** 32;

/**
 * Carries out one floating-point instruction: `begin` takes an operand, each operation replaces it by its result, and
 * `finish` writes that back unless it traps. It keeps nothing from one instruction to the next.
 */
export class Calculator {
  private readonly value = new FloatBits();
  private readonly operand = new FloatBits();
  private readonly rounding = new Rounding();

  constructor(private readonly fpu: Fpu) {}

  begin(register: number): this {
    const { rounding } = this;
    const { fcsr } = this.fpu;
    rounding.mode = fcsr.value & Fcsr.RM;
    rounding.flushesToZero = fcsr.has(Fcsr.FS);
    rounding.trapsUnderflow = (fcsr.field(Fcsr.ENABLES) & FloatException.underflow) !== 0;
    rounding.exceptions = 0;
    this.fetch(this.value, register);
    return this;
  }

  finish(register: number, words: 1 | 2): void {
    this.fpu.report(this.rounding.exceptions);
    this.fpu.setLow(register, this.value.words[0]);
    if (words === 2) this.fpu.setHigh(register, this.value.words[1]);
  }

  /** Combines the value with a register. */
  apply(format: Format, operation: BinaryOperation, register: number): this {
    this.fetch(this.operand, register);
    return this.combine(format, operation);
  }

  /** For an operation that ignores its second operand. */
  applyAlone(format: Format, operation: BinaryOperation): this {
    format.set(this.operand, 0);
    return this.combine(format, operation);
  }

  negate(format: Format): this {
    this.value.words[format.words - 1] ^= SIGN_BIT;
    return this;
  }

  convert(from: Format, to: Format): this {
    const x = this.numberIn(from, this.value);
    if (isSignaling(from, this.value)) this.rounding.exceptions |= FloatException.invalid;
    if (Number.isNaN(x)) convertNan(to, this.value);
    else to.set(this.value, this.rounding.convert(to, x));
    return this;
  }

  fromInteger(words: 1 | 2, to: Format): this {
    const low = this.value.words[0];
    const high = words === 1 ? low >> 31 : this.value.words[1];
    if (high === low >> 31) to.set(this.value, this.rounding.convert(to, low));
    else
      to.set(this.value, this.rounding.round(to, { mantissa: (BigInt(high) << 32n) + BigInt(low >>> 0), exponent: 0 }));
    return this;
  }

  /** Out of range it saturates, and a NaN gives zero. */
  toInteger(from: Format, words: 1 | 2, mode = this.rounding.mode): this {
    const x = this.numberIn(from, this.value);
    const integer = roundToInteger(x, mode);
    const limit = 2 ** (32 * words - 1);
    const result = this.value.words;
    if (integer >= -limit && integer < limit) {
      if (integer !== x) this.rounding.exceptions |= FloatException.inexact;
      result[0] = integer;
      result[1] = Math.floor(integer / TWO_TO_32);
    } else {
      this.rounding.exceptions |= FloatException.invalid;
      result.fill(x > 0 ? -1 : 0);
      if (!Number.isNaN(x)) this.value.words[words - 1] ^= SIGN_BIT;
    }
    return this;
  }

  /** Ends the instruction in place of `finish`. */
  compare(format: Format, register: number, condition: number): boolean {
    this.fetch(this.operand, register);
    const x = this.numberIn(format, this.value);
    const y = this.numberIn(format, this.operand);
    const isUnordered = Number.isNaN(x) || Number.isNaN(y);
    const signals = isUnordered && ((condition & Condition.signalsOnQuietNan) !== 0 || this.isEitherSignaling(format));
    this.fpu.report(signals ? FloatException.invalid : 0);
    if (isUnordered) return (condition & Condition.unordered) !== 0;
    return x <= y && (condition & (x < y ? Condition.less : Condition.equal)) !== 0;
  }

  private fetch(bits: FloatBits, register: number): void {
    bits.words[0] = this.fpu.low(register);
    bits.words[1] = this.fpu.high(register);
  }

  private numberIn(format: Format, bits: FloatBits): number {
    const number = format.get(bits);
    return this.rounding.flushesToZero && Math.abs(number) < format.minNormal ? 0 * number : number;
  }

  private combine(format: Format, operation: BinaryOperation): this {
    const x = this.numberIn(format, this.value);
    const y = this.numberIn(format, this.operand);
    if (Number.isNaN(x) || Number.isNaN(y)) return this.propagateNan(format);
    const result = operation(this.rounding, format, x, y);
    if (Number.isNaN(result)) {
      this.rounding.exceptions |= FloatException.invalid;
      setDefaultNan(format, this.value);
    } else {
      format.set(this.value, result);
    }
    return this;
  }

  /** A signaling NaN goes before a quiet one, and the first operand before the second. */
  private propagateNan(format: Format): this {
    const { value, operand } = this;
    const signals = this.isEitherSignaling(format);
    if (signals) this.rounding.exceptions |= FloatException.invalid;
    const keepsValue = signals ? isSignaling(format, value) : Number.isNaN(format.get(value));
    if (!keepsValue) value.words.set(operand.words);
    value.words[format.words - 1] |= format.quietBit;
    return this;
  }

  private isEitherSignaling(format: Format): boolean {
    return isSignaling(format, this.value) || isSignaling(format, this.operand);
  }
}
