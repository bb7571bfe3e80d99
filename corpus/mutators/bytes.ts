// Mutations of one message's bytes. Each returns a new array.

import { asciiOf, endOfLine, isDigit, isMessage, isPrintable, spliced } from "../payload.js";
import type { Random } from "../random.js";
import { type Palette, weighted } from "./mutator.js";

export type ByteMutator = (bytes: Uint8Array, palette: Palette) => Uint8Array;

const EDGE_VALUES = [
  0, 1, 2, 7, 8, 9, 15, 16, 17, 31, 32, 33, 63, 64, 65, 100, 127, 128, 129, 254, 255, 256, 257, 511, 512, 1000, 1023,
  1024, 4095, 4096, 32767, 32768, 65535, 65536, 0x7fffffff, -0x80000000, -32768, -129, -128, -2, -1,
];
const SEPARATORS = asciiOf("\r\n\r\n ,;:=*\0");
const WORD_SEPARATORS = asciiOf("     ,,=");
const MAX_RUN = 320;
const NOTHING = new Uint8Array(0);

function edited(bytes: Uint8Array, random: Random, edit: (byte: number) => number): Uint8Array {
  const result = bytes.slice();
  const at = random.below(bytes.length);
  result[at] = edit(bytes[at]);
  return result;
}

function inserted(bytes: Uint8Array, random: Random, content: ArrayLike<number>): Uint8Array {
  return spliced(bytes, random.between(0, bytes.length), 0, content);
}

function overwritten(bytes: Uint8Array, random: Random, content: ArrayLike<number>): Uint8Array {
  return spliced(bytes, random.below(bytes.length), content.length, content);
}

function pieceOf(bytes: Uint8Array, random: Random): { start: number; length: number } {
  const start = random.below(bytes.length);
  return { start, length: bytes.length === 0 ? 0 : random.scaled(1, bytes.length - start) };
}

function copyOfPiece(bytes: Uint8Array, random: Random): Uint8Array {
  const { start, length } = pieceOf(bytes, random);
  return bytes.slice(start, start + length);
}

export function repeated(piece: Uint8Array, length: number): Uint8Array {
  const result = new Uint8Array(length);
  for (let at = 0; at < length; at++) result[at] = piece[at % piece.length];
  return result;
}

export function randomText(length: number, random: Random): Uint8Array {
  return random.bytes(length).map((byte) => 0x20 + (byte % 0x5f));
}

/** New bytes in the style of those around them. */
function filler(like: Uint8Array, length: number, random: Random): Uint8Array {
  if (random.oneIn(3))
    return new Uint8Array(length).fill(random.oneIn(2) && like.length > 0 ? random.pick(like) : random.word());
  return like.length > 0 && isPrintable(random.pick(like)) ? randomText(length, random) : random.bytes(length);
}

export function tokenFrom({ tokens, random }: Palette): Uint8Array {
  return tokens.length > 0 ? random.pick(tokens) : Uint8Array.of(random.pick(SEPARATORS));
}

export const flipBit: ByteMutator = (bytes, { random }) =>
  edited(bytes, random, (byte) => byte ^ (1 << random.below(8)));

export const randomByte: ByteMutator = (bytes, { random }) => edited(bytes, random, () => random.word());

export const nudgeByte: ByteMutator = (bytes, { random }) =>
  edited(bytes, random, (byte) => byte + random.scaled(1, 32) * (random.oneIn(2) ? 1 : -1));

export const edgeValue: ByteMutator = (bytes, { random }) => {
  const value = random.pick(EDGE_VALUES);
  const encoded = Uint8Array.from({ length: random.pick([1, 1, 2, 4]) }, (_, place) => value >> (8 * place));
  return overwritten(bytes, random, random.oneIn(2) ? encoded : encoded.reverse());
};

/** Replaces a number that is written in digits, or adds one. */
export const edgeNumber: ByteMutator = (bytes, { random }) => {
  const from = random.between(0, bytes.length);
  let start = from;
  while (start < bytes.length && !isDigit(bytes[start])) start++;
  if (start === bytes.length) start = from;
  let end = start;
  while (isDigit(bytes[end])) end++;
  const value = random.oneIn(2) ? random.pick(EDGE_VALUES) : random.scaled(1, 2 ** 33);
  return spliced(bytes, start, end - start, asciiOf(`${value}`));
};

export const insertBytes: ByteMutator = (bytes, { random }) =>
  inserted(bytes, random, filler(bytes, random.scaled(1, random.oneIn(8) ? MAX_RUN : 16), random));

export const insertSeparator: ByteMutator = (bytes, { random }) => {
  const separator = [random.pick(SEPARATORS)];
  return random.oneIn(2) ? spliced(bytes, bytes.length, 0, separator) : inserted(bytes, random, separator);
};

/** Adds arguments to the end of a line of text: numbers or tokens, each behind a separator. */
export const addWords: ByteMutator = (bytes, palette) => {
  const { random } = palette;
  const separator = random.pick(WORD_SEPARATORS);
  const word = (): Uint8Array => (random.oneIn(3) ? tokenFrom(palette) : asciiOf(`${random.scaled(1, 1000)}`));
  const words = Array.from({ length: random.scaled(1, 4) }, () => [separator, ...word()]);
  return spliced(bytes, endOfLine(bytes), 0, words.flat());
};

export const deleteBytes: ByteMutator = (bytes, { random }) => {
  const { start, length } = pieceOf(bytes, random);
  return spliced(bytes, start, length, NOTHING);
};

/** Repeats a piece in place, which nests, or fills a buffer. */
export const repeatPiece: ByteMutator = (bytes, { random }) => {
  const { start, length } = pieceOf(bytes, random);
  const times = random.scaled(1, Math.max(1, Math.floor((random.oneIn(4) ? MAX_RUN : 48) / Math.max(1, length))));
  return spliced(bytes, start, 0, repeated(bytes.subarray(start, start + length), times * length));
};

export const placeToken: ByteMutator = (bytes, palette) =>
  (palette.random.oneIn(2) ? inserted : overwritten)(bytes, palette.random, tokenFrom(palette));

export const borrowPiece: ByteMutator = (bytes, palette) => {
  const { random } = palette;
  const donors = palette.donor().filter(isMessage);
  const piece = copyOfPiece(donors.length > 0 ? random.pick(donors).bytes : bytes, random);
  return (random.oneIn(2) ? inserted : overwritten)(bytes, random, piece);
};

/** Adds bytes, and adds their number to an earlier byte that may be the length. */
export const growField: ByteMutator = (bytes, { random }) => {
  const lengths = [...bytes.keys()].filter((at) => bytes[at] <= bytes.length);
  if (lengths.length === 0) return bytes;
  const field = lengths[random.scaled(1, lengths.length) - 1];
  const added = random.scaled(1, 255 - Math.min(bytes[field], 254));
  const result = spliced(bytes, random.between(field + 1, bytes.length), 0, filler(bytes, added, random));
  result[field] += added;
  return result;
};

/** Those that keep the length are all that a CAN frame mostly needs. */
export const SAME_LENGTH_MUTATORS = weighted([2, flipBit], [3, randomByte], [2, nudgeByte], [2, edgeValue]);

export const BYTE_MUTATORS = [
  ...SAME_LENGTH_MUTATORS,
  ...weighted(
    [1, edgeNumber],
    [2, insertBytes],
    [1, insertSeparator],
    [2, addWords],
    [3, deleteBytes],
    [1, repeatPiece],
    [2, placeToken],
    [1, borrowPiece],
    [1, growField],
  ),
];
