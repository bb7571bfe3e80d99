import { stopBitPosition } from "./frame.js";

/** What a sender puts on the line from the start of one character on. Positions count the sender's bits. */
export interface Waveform {
  /** The length of that character. */
  readonly length: number;
  levelAt(position: number): number;
}

/**
 * Reads the line as a receiver does whose bits are `ratio` times as long as the sender's: it waits for a falling edge
 * at or after `from`, and samples the middle of each bit. Hands over each frame that begins within the character, and
 * returns how far into the next character the receiver is still busy.
 */
export function resample(
  line: Waveform,
  from: number,
  ratio: number,
  mode: number,
  receive: (frame: number) => void,
): number {
  const stopBit = stopBitPosition(mode);
  let busyUntil = from;
  for (let edge = 0; edge < line.length; edge++) {
    const falls = line.levelAt(edge) === 0 && (edge === 0 || line.levelAt(edge - 1) === 1);
    const sample = (index: number): number => line.levelAt(Math.floor(edge + (index + 0.5) * ratio));
    // A start bit that is over by its middle is taken for noise.
    if (edge < busyUntil || !falls || sample(0) === 1) continue;
    let frame = 0;
    for (let index = 1; index <= stopBit; index++) frame |= sample(index) << index;
    receive(frame);
    busyUntil = Math.ceil(edge + (stopBit + 0.5) * ratio);
  }
  return Math.max(0, busyUntil - line.length);
}
