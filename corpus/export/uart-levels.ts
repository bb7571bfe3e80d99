import type { UartEvent } from "../../core/inputs/events.js";
import { type Picoseconds, SECOND } from "../../core/time.js";

export interface Edge {
  readonly at: Picoseconds;
  readonly level: number;
}

const START_BIT = 0;
const STOP_BIT = 1;
const BREAK_BITS = 13;

/**
 * The levels on one receive line, which idles high. Characters have eight data bits and no parity. They have nine
 * where any is marked as an address, and even parity where any is to fail its parity check.
 */
export function* uartEdges(events: readonly UartEvent[], baud: number): Generator<Edge> {
  const hasNinthBit = events.some(({ ninthBit }) => ninthBit);
  const hasParity = events.some(({ error }) => error === "parity");
  let level = STOP_BIT;
  let freeAt = 0;
  for (const event of events) {
    const start = Math.max(event.at, freeAt);
    let bitsSent = 0;
    for (const byte of event.bytes) {
      for (const bit of bitsOf(byte, event, hasNinthBit, hasParity)) {
        if (bit !== level) yield { at: start + (bitsSent * SECOND) / baud, level: bit };
        level = bit;
        bitsSent++;
      }
    }
    freeAt = start + (bitsSent * SECOND) / baud;
  }
}

function bitsOf(byte: number, { error, ninthBit }: UartEvent, hasNinthBit: boolean, hasParity: boolean): number[] {
  if (error === "break") return [...new Array<number>(BREAK_BITS).fill(0), STOP_BIT];
  const bits = Array.from({ length: 8 }, (_, index) => (byte >> index) & 1);
  if (hasNinthBit) bits.push(ninthBit ? 1 : 0);
  else if (hasParity) bits.push(bits.reduce((parity, bit) => parity ^ bit, error === "parity" ? 1 : 0));
  // After a missing stop bit the line must rise, or the next start bit would have no edge.
  return [START_BIT, ...bits, ...(error === "framing" ? [0] : []), STOP_BIT];
}
