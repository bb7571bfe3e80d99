// How an address travels on an I2C bus. A 10-bit address takes two bytes: 11110 A9 A8 R/W, then A7 to A0.

export const READ_BIT = 1;
export const GENERAL_CALL = 0;
export const MAX_SHORT_ADDRESS = 0x7f;

const LONG_PREFIX = 0xf0;
const LONG_PREFIX_MASK = 0xf8;
export const LONG_HIGH_BITS = 0x300;

export function startsLongAddress(byte: number): boolean {
  return (byte & LONG_PREFIX_MASK) === LONG_PREFIX;
}

/** The bits of a 10-bit address that its first byte carries. */
export function highBitsOf(firstByte: number): number {
  return (firstByte << 7) & LONG_HIGH_BITS;
}

export function firstByteOfLong(address: number): number {
  return LONG_PREFIX | ((address & LONG_HIGH_BITS) >> 7);
}

/** The 7-bit addresses that the I2C specification keeps for other uses. */
export function isReserved(address: number): boolean {
  return address < 0x08 || address > 0x77;
}
