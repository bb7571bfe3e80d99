// The two IEEE 754 formats, with NaNs as the 2008 standard encodes them.

import { bit } from "../../bits.js";

/** The bits of an operand or a result. JavaScript numbers would lose the payload of a NaN. */
export class FloatBits {
  /** The low word, which holds a single, and the high word. */
  readonly words = new Int32Array(2);
  readonly single = new Float32Array(this.words.buffer, 0, 1);
  readonly double = new Float64Array(this.words.buffer);
}

export interface Format {
  /** How many words it takes. The last holds the sign and the exponent. */
  readonly words: 1 | 2;
  readonly precision: number;
  readonly minExponent: number;
  readonly minNormal: number;
  readonly maxFinite: number;
  /** These two are within the last word. */
  readonly quietBit: number;
  readonly exponentBits: number;
  get(bits: FloatBits): number;
  set(bits: FloatBits, value: number): void;
  nearest(value: number): number;
}

export const SIGN_BIT = bit(31);

export const SINGLE: Format = {
  words: 1,
  precision: 24,
  minExponent: -126,
  minNormal: 2 ** -126,
  maxFinite: (2 - 2 ** -23) * 2 ** 127,
  quietBit: bit(22),
  exponentBits: 0x7f800000,
  get: (bits) => bits.single[0],
  set: (bits, value) => (bits.single[0] = value),
  nearest: Math.fround,
};

export const DOUBLE: Format = {
  words: 2,
  precision: 53,
  minExponent: -1022,
  minNormal: 2 ** -1022,
  maxFinite: Number.MAX_VALUE,
  quietBit: bit(19),
  exponentBits: 0x7ff00000,
  get: (bits) => bits.double[0],
  set: (bits, value) => (bits.double[0] = value),
  nearest: (value) => value,
};

export function isSignaling(format: Format, bits: FloatBits): boolean {
  return Number.isNaN(format.get(bits)) && (bits.words[format.words - 1] & format.quietBit) === 0;
}

export function setDefaultNan(format: Format, bits: FloatBits): void {
  bits.words[0] = 0;
  bits.words[format.words - 1] = format.exponentBits | format.quietBit;
}

/** Turns a NaN into a quiet one of the other format, with the same sign and as much of its payload as fits. */
export function convertNan(to: Format, { words }: FloatBits): void {
  const extraExponentBits = 3;
  const [low, high] = words;
  const sign = (to === DOUBLE ? low : high) & SIGN_BIT;
  const payload =
    to === DOUBLE ? low >>> extraExponentBits : (high << extraExponentBits) | (low >>> (32 - extraExponentBits));
  words[0] = low << (32 - extraExponentBits);
  words[to.words - 1] = sign | to.exponentBits | to.quietBit | (payload & (to.quietBit - 1));
}
