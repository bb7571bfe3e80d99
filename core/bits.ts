export function bit(position: number): number {
  return 1 << position;
}

/** The mask of a field that the data sheet writes as `<high:low>`. */
export function bits(high: number, low: number): number {
  return (-1 >>> (31 - high + low)) << low;
}

/** The lowest `width` bits: none for a width of zero or less. */
export function lowMask(width: number): number {
  return width > 0 ? -1 >>> (32 - width) : 0;
}

export function lowestBit(mask: number): number {
  return 31 - Math.clz32(mask & -mask);
}

export function field(value: number, mask: number): number {
  return (value & mask) >>> lowestBit(mask);
}

export function withField(value: number, mask: number, content: number): number {
  return (value & ~mask) | ((content << lowestBit(mask)) & mask);
}

export function signExtend(value: number, width: number): number {
  return (value << (32 - width)) >> (32 - width);
}

/** 1 if an odd number of bits is set. */
export function parity(value: number): number {
  let isOdd = 0;
  for (let rest = value; rest !== 0; rest &= rest - 1) isOdd ^= 1;
  return isOdd;
}

/** Maps words one to one, such that neighbours look unrelated. */
export function scramble(value: number): number {
  const once = Math.imul(value ^ (value >>> 16), 0x9e3779b1);
  const twice = Math.imul(once ^ (once >>> 15), 0x85ebca6b);
  return twice ^ (twice >>> 16);
}

export function commonDivisor(first: number, second: number): number {
  return second === 0 ? first : commonDivisor(second, first % second);
}
