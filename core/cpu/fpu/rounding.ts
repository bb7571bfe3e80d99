// IEEE 754 arithmetic on numbers that are not NaN. Rounding to nearest in the middle of the range, which is nearly all
// that firmware does, uses the host's arithmetic; everything else is computed exactly and then rounded.

import { bitLength, type Exact, exactly, exactProduct, exactQuotient, exactRoot, exactSum } from "./exact.js";
import type { Format } from "./formats.js";
import { FloatException } from "./fpu.js";

/** FCSR.RM. */
export const RoundingMode = { nearest: 0, towardZero: 1, up: 2, down: 3 } as const;

const { inexact, underflow, overflow, divideByZero } = FloatException;
/** Between this and its reciprocal, `isExactProduct` neither overflows nor underflows. */
export const MODERATE = 2 ** 450;
export const SPLITTER = 2 ** 27 + 1;

/** An invalid operation yields NaN, and leaves reporting it to the caller. */
export class Rounding {
  mode: number = RoundingMode.nearest;
  flushesToZero = false;
  /** While its trap is enabled, even an exact result that is tiny counts as an underflow. */
  trapsUnderflow = false;
  /** The `FloatException`s so far. */
  exceptions = 0;

  add(format: Format, x: number, y: number): number {
    const sum = x + y;
    if (!Number.isFinite(x) || !Number.isFinite(y)) return sum;
    if (sum === 0) return this.mode === RoundingMode.down ? -(-x - y) : sum;
    const nearest = format.nearest(sum);
    if (!this.isOrdinary(format, nearest)) return this.round(format, exactSum(exactly(x), exactly(y)));
    return this.accept(nearest, nearest === sum && sum - x === y && sum - y === x);
  }

  multiply(format: Format, x: number, y: number): number {
    if (isZeroOrInfinite(x) || isZeroOrInfinite(y)) return x * y;
    const nearest = format.nearest(x * y);
    if (this.isOrdinary(format, nearest) && isModerate(x)) return this.accept(nearest, isExactProduct(x, y, nearest));
    return this.round(format, exactProduct(exactly(x), exactly(y)));
  }

  divide(format: Format, x: number, y: number): number {
    if (y === 0 && !isZeroOrInfinite(x)) this.exceptions |= divideByZero;
    if (isZeroOrInfinite(x) || isZeroOrInfinite(y)) return x / y;
    const nearest = format.nearest(x / y);
    if (this.isOrdinary(format, nearest) && isModerate(y)) return this.accept(nearest, isExactProduct(nearest, y, x));
    return this.round(format, exactQuotient(exactly(x), exactly(y)));
  }

  squareRoot(format: Format, x: number): number {
    const nearest = format.nearest(Math.sqrt(x));
    if (x < 0 || isZeroOrInfinite(x)) return nearest;
    if (this.isOrdinary(format, nearest)) return this.accept(nearest, isExactProduct(nearest, nearest, x));
    return this.round(format, exactRoot(exactly(x)));
  }

  convert(format: Format, x: number): number {
    const nearest = format.nearest(x);
    if (isZeroOrInfinite(x)) return x;
    return this.isOrdinary(format, nearest) ? this.accept(nearest, nearest === x) : this.round(format, exactly(x));
  }

  /** For a value that is not zero. As on MIPS, it is tiny if it is below the normal range after rounding. */
  round(format: Format, value: Exact): number {
    const sign = value.mantissa < 0n ? -1 : 1;
    const magnitude = { mantissa: BigInt(sign) * value.mantissa, exponent: value.exponent };
    const leading = value.exponent + bitLength(magnitude.mantissa) - 1;
    const unbounded = this.roundAt(magnitude, sign, leading - format.precision + 1);
    const isTiny = leading + bitLength(unbounded.units) - format.precision < format.minExponent;
    if (isTiny && this.flushesToZero) {
      this.exceptions |= underflow | inexact;
      return sign * (this.roundsAwayFromZero(sign) ? format.minNormal : 0);
    }

    const lastPlace = Math.max(leading, format.minExponent) - format.precision + 1;
    const { units, isExact } = this.roundAt(magnitude, sign, lastPlace);
    if (isTiny && (!isExact || this.trapsUnderflow)) this.exceptions |= underflow;
    const rounded = Number(units) * 2 ** lastPlace;
    if (rounded <= format.maxFinite) return this.accept(sign * rounded, isExact);
    this.exceptions |= overflow | inexact;
    const reachesInfinity = this.mode === RoundingMode.nearest || this.roundsAwayFromZero(sign);
    return sign * (reachesInfinity ? Number.POSITIVE_INFINITY : format.maxFinite);
  }

  /** How many units of two to the `place` a magnitude rounds to. */
  private roundAt({ mantissa, exponent }: Exact, sign: number, place: number): { units: bigint; isExact: boolean } {
    const dropped = BigInt(place - exponent);
    if (dropped <= 0n) return { units: mantissa << -dropped, isExact: true };
    const units = mantissa >> dropped;
    const rest = mantissa - (units << dropped);
    const half = 1n << (dropped - 1n);
    const isNearerAbove = rest > half || (rest === half && (units & 1n) === 1n);
    const goesUp = this.mode === RoundingMode.nearest ? isNearerAbove : rest !== 0n && this.roundsAwayFromZero(sign);
    return { units: goesUp ? units + 1n : units, isExact: rest === 0n };
  }

  private roundsAwayFromZero(sign: number): boolean {
    return this.mode === (sign < 0 ? RoundingMode.down : RoundingMode.up);
  }

  /** Whether the host's result is the right one. */
  private isOrdinary(format: Format, nearest: number): boolean {
    return this.mode === RoundingMode.nearest && Math.abs(nearest) > format.minNormal && isModerate(nearest);
  }

  private accept(result: number, isExact: boolean): number {
    if (!isExact) this.exceptions |= inexact;
    return result;
  }
}

export function roundToInteger(x: number, mode: number): number {
  if (mode === RoundingMode.towardZero) return Math.trunc(x);
  if (mode === RoundingMode.up) return Math.ceil(x);
  if (mode === RoundingMode.down) return Math.floor(x);
  const isTie = Math.abs(x % 1) === 0.5;
  return isTie ? 2 * Math.round(x / 2) : Math.round(x);
}

function isZeroOrInfinite(x: number): boolean {
  return x === 0 || !Number.isFinite(x);
}

function isModerate(x: number): boolean {
  return Math.abs(x) < MODERATE && Math.abs(x) > 1 / MODERATE;
}

function upperHalf(x: number): number {
  const scaled = SPLITTER * x;
  return scaled - (scaled - x);
}

/** Dekker's product: the halves of two doubles multiply without error. */
function isExactProduct(x: number, y: number, product: number): boolean {
  if (x * y !== product) return false;
  const xHigh = upperHalf(x);
  const yHigh = upperHalf(y);
  const xLow = x - xHigh;
  const yLow = y - yHigh;
  return xHigh * yHigh - product + xHigh * yLow + xLow * yHigh + xLow * yLow === 0;
}
