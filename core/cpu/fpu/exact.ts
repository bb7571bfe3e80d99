// Arithmetic without rounding, for the rare operations that the host's own floating point cannot do.

/** `mantissa` times two to the `exponent`. */
export interface Exact {
  readonly mantissa: bigint;
  readonly exponent: number;
}

/** Quotients and roots are cut off far below any format's last place. Even, so that a root can halve it. */
const EXTRA_BITS = 128;
const FRACTION_BITS = 52n;
const SUBNORMAL_EXPONENT = -1074;

export function exactly(finite: number): Exact {
  const [bits] = new BigUint64Array(Float64Array.of(Math.abs(finite)).buffer);
  const biased = Number(bits >> FRACTION_BITS);
  const magnitude = BigInt.asUintN(Number(FRACTION_BITS), bits) | (biased === 0 ? 0n : 1n << FRACTION_BITS);
  return { mantissa: finite < 0 ? -magnitude : magnitude, exponent: SUBNORMAL_EXPONENT + Math.max(biased - 1, 0) };
}

export function exactSum(a: Exact, b: Exact): Exact {
  const exponent = Math.min(a.exponent, b.exponent);
  const aligned = (term: Exact): bigint => term.mantissa << BigInt(term.exponent - exponent);
  return { mantissa: aligned(a) + aligned(b), exponent };
}

export function exactProduct(a: Exact, b: Exact): Exact {
  return { mantissa: a.mantissa * b.mantissa, exponent: a.exponent + b.exponent };
}

export function exactQuotient(a: Exact, b: Exact): Exact {
  const dividend = a.mantissa << BigInt(EXTRA_BITS);
  return cutOff(dividend / b.mantissa, a.exponent - b.exponent - EXTRA_BITS, dividend % b.mantissa !== 0n);
}

export function exactRoot({ mantissa, exponent }: Exact): Exact {
  const shift = EXTRA_BITS + (exponent & 1);
  const radicand = mantissa << BigInt(shift);
  let root = 1n << BigInt(Math.ceil(bitLength(radicand) / 2));
  while (root * root > radicand) root = (root + radicand / root) >> 1n;
  return cutOff(root, (exponent - shift) / 2, root * root !== radicand);
}

export function bitLength(magnitude: bigint): number {
  return magnitude.toString(2).length;
}

/** One more bit stands for whatever was cut off, which is all that rounding needs to know of it. */
function cutOff(mantissa: bigint, exponent: number, hasRemainder: boolean): Exact {
  const remainder = mantissa < 0n ? -1n : 1n;
  return { mantissa: 2n * mantissa + (hasRemainder ? remainder : 0n), exponent: exponent - 1 };
}
