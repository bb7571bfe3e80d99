import { asciiOf } from "../../corpus/payload.js";

/** How a number may be written in the input. Undefined if it does not fit. */
type Encode = (value: number) => Uint8Array | undefined;

function fits(value: number, bits: number): boolean {
  return bits === 32 || value >>> bits === 0 || value >> (bits - 1) === -1;
}

function binary(size: number, isBigEndian: boolean): Encode {
  return (value) => {
    const bytes = Uint8Array.from({ length: size }, (_, place) => value >> (8 * place));
    return fits(value, 8 * size) ? (isBigEndian ? bytes.reverse() : bytes) : undefined;
  };
}

function hexadecimal(digits: number, isUpperCase: boolean): Encode {
  return (value) => {
    const text = (value >>> 0).toString(16).padStart(digits, "0");
    return digits === 0 || text.length === digits ? asciiOf(isUpperCase ? text.toUpperCase() : text) : undefined;
  };
}

/** The widest first: a narrow one also matches a part of a wide one. */
export const ENCODINGS = {
  hex8: hexadecimal(8, true),
  hex8Lower: hexadecimal(8, false),
  word: binary(4, false),
  wordBigEndian: binary(4, true),
  hex4: hexadecimal(4, true),
  hex4Lower: hexadecimal(4, false),
  triple: binary(3, false),
  tripleBigEndian: binary(3, true),
  half: binary(2, false),
  halfBigEndian: binary(2, true),
  hex2: hexadecimal(2, true),
  hex2Lower: hexadecimal(2, false),
  byte: binary(1, false),
  decimal: (value) => asciiOf(`${value}`),
  hex: hexadecimal(0, true),
  hexLower: hexadecimal(0, false),
} satisfies Record<string, Encode>;

export type Encoding = keyof typeof ENCODINGS;

/** Where `pattern` last lies wholly within `start` to `end`, or -1. */
export function lastMatch(bytes: Uint8Array, pattern: Uint8Array, start: number, end: number): number {
  for (let at = Math.min(end, bytes.length) - pattern.length; at >= Math.max(0, start); at--) {
    if (bytes[at] === pattern[0] && pattern.every((byte, place) => bytes[at + place] === byte)) return at;
  }
  return -1;
}
