export function bit(position: number): number {
  return 1 << position;
}

/** The mask of a field that the data sheet writes as `<high:low>`. */
export function bits(high: number, low: number): number {
  return (-1 >>> (31 - high + low)) << low;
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
