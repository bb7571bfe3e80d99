// A frame is the levels of one character on the line, first bit lowest: start, data, parity, stop, then idle.

import { bit, bits, parity } from "../../bits.js";
import type { UartEvent } from "../../inputs/events.js";
import { Mode } from "./registers.js";

export const NINTH_BIT = bit(8);
/** A received word is the character and these two marks. */
export const Received = { character: bits(8, 0), framingError: bit(9), parityError: bit(10) } as const;
/** A start bit, twelve zeros and a stop bit. */
export const BREAK_LENGTH = 14;
export const BREAK_FRAME = -1 << (BREAK_LENGTH - 1);

/** UxMODE.PDSEL, in place. */
const Format = { plain: 0, even: 2, odd: 4, nineBits: 6 } as const;
const BYTE = bits(7, 0);

export function hasNinthBit(mode: number): boolean {
  return (mode & Mode.PDSEL) === Format.nineBits;
}

export function hasParity(mode: number): boolean {
  return (mode & Mode.PDSEL) !== Format.plain && !hasNinthBit(mode);
}

export function stopBitPosition(mode: number): number {
  return (mode & Mode.PDSEL) === Format.plain ? 9 : 10;
}

export function frameLength(mode: number): number {
  return stopBitPosition(mode) + (mode & Mode.STSEL ? 2 : 1);
}

export function dataMask(mode: number): number {
  return hasNinthBit(mode) ? Received.character : BYTE;
}

/** An error that the format has no bit for leaves the frame whole. */
export function encode(character: number, mode: number, error?: UartEvent["error"]): number {
  if (error === "break") return BREAK_FRAME;
  let payload = character & dataMask(mode);
  if (hasParity(mode)) payload |= parityBit(payload, mode) ^ (error === "parity" ? NINTH_BIT : 0);
  return (payload << 1) | (-1 << (stopBitPosition(mode) + (error === "framing" ? 1 : 0)));
}

export function decode(frame: number, mode: number): number {
  const payload = frame >> 1;
  let word = payload & dataMask(mode);
  if (hasParity(mode) && parityBit(word, mode) !== (payload & NINTH_BIT)) word |= Received.parityError;
  return frame & bit(stopBitPosition(mode)) ? word : word | Received.framingError;
}

function parityBit(byte: number, mode: number): number {
  return parity(byte) === ((mode & Mode.PDSEL) === Format.odd ? 0 : 1) ? NINTH_BIT : 0;
}
