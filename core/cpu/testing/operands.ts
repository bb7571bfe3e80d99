// Operand values that lie on edges about as often as not.

import type { Random } from "./samples.js";

const WORD_EDGES = [
  0,
  1,
  2,
  -1,
  -2,
  31,
  32,
  0x7fff,
  0x8000,
  0xffff,
  0x7fffffff,
  0x7fff8000,
  1 << 31,
  0x80000001,
  1 << 30,
];
const HALF_EDGES = [0, 1, 0x7f, 0x80, 0xff, 0x7f80, 0x7f81, 0x7fff, 0x8000, 0x8000, 0x8001, 0x8080, 0xffff];

export function integer(random: Random): number {
  switch (random.below(5)) {
    case 0:
      return random.pick(WORD_EDGES) | 0;
    case 1:
      return (random.pick(HALF_EDGES) << 16) | random.pick(HALF_EDGES);
    case 2:
      return random.word() >> random.below(32);
    default:
      return random.word();
  }
}

/** The low and the high word. Half of them are near the range of 32 bits, where extraction saturates. */
export function doubleword(random: Random): [low: number, high: number] {
  const low = integer(random);
  return [low, random.oneIn(2) ? random.pick([0, -1, low >> 31]) : integer(random)];
}

/** A doubleword that lies within a rounding of the limits of a word or a halfword, once it is shifted right. */
export function nearLimit(random: Random, shift: number): [low: number, high: number] {
  const halves = BigInt(random.pick([2 ** 32, -(2 ** 32), 2 ** 16, -(2 ** 16)]) + random.below(5) - 3);
  const value = (halves << BigInt(shift)) >> 1n;
  return [Number(BigInt.asIntN(32, value)), Number(value >> 32n)];
}

/** Zeros, subnormals, infinities, both kinds of NaN, ties, and the limits of the integer formats. */
export function float(random: Random, exponentBits: 8 | 11): [low: number, high: number] {
  const top = 2 ** exponentBits - 1;
  const bias = top >> 1;
  const edges = [0, 0, 1, 2, top, top, top - 1, bias - 1, bias, bias + 1, bias + 30, bias + 31, bias + 62, bias + 63];
  const singleLimits = [bias - 127, bias - 126, bias + 127].map((exponent) => Math.min(exponent, top));
  const exponent = random.pick([
    random.pick(edges),
    random.pick(edges),
    random.pick(singleLimits),
    bias - 4 + random.below(30),
    bias - 4 + random.below(8),
    random.below(top),
  ]);
  const few = random.word() & (-1 << (32 - 1 - random.below(6)));
  const [fractionHigh, fractionLow] = random.pick([
    [0, 0],
    [-1, -1],
    [few, 0],
    [few, 1],
    [random.word(), random.word()],
    [random.word(), random.word()],
  ]);
  const signed =
    (random.word() & (1 << 31)) | (exponent << (31 - exponentBits)) | (fractionHigh >>> (1 + exponentBits));
  return exponentBits === 8 ? [signed | (fractionLow & 1), random.word()] : [fractionLow, signed];
}
