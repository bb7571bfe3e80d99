// How many bits a frame takes on the bus (CAN 2.0, part B). Stuff bits make that depend on the content and its CRC.

import { bits } from "../../bits.js";
import type { Message } from "./message.js";

const CRC_WIDTH = 15;
const CRC_POLYNOMIAL = 0x4599;
/** The start bit and the 11-bit identifier, RTR and IDE; for an extended frame also SRR and 18 more. */
const ARBITRATION_BITS = { standard: 14, extended: 33 };
/** The reserved bits and the length code. */
const CONTROL_BITS = { standard: 5, extended: 6 };
/** The CRC delimiter, the acknowledge field, the end of frame and the intermission are never stuffed. */
const TRAILER_BITS = 13;
const STUFF_RUN = bits(4, 0);

// An encoder is one integer, so that a frame allocates nothing: its CRC, its last five bits, and its length.
const CRC = bits(CRC_WIDTH - 1, 0);
const RECENT_SHIFT = CRC_WIDTH;
const LENGTH_SHIFT = RECENT_SHIFT + 5;
const IDLE_BUS = STUFF_RUN << RECENT_SHIFT;

export function bitsOnBus(message: Message): number {
  const format = message.isExtended ? "extended" : "standard";
  // The dominant start bit comes first; a standard frame uses only the top of the rank.
  const width = ARBITRATION_BITS[format] - 1;
  let encoder = send(send(IDLE_BUS, 0, 1), message.rank >>> (32 - width), width);
  encoder = send(encoder, message.dlc, CONTROL_BITS[format]);
  for (let index = 0; index < message.dataLength; index++) encoder = send(encoder, message.data[index], 8);
  encoder = send(encoder, encoder & CRC, CRC_WIDTH);
  return (encoder >>> LENGTH_SHIFT) + TRAILER_BITS;
}

function send(encoder: number, value: number, width: number): number {
  let crc = encoder & CRC;
  let recent = (encoder >>> RECENT_SHIFT) & STUFF_RUN;
  let length = (encoder >>> LENGTH_SHIFT) + width;
  for (let position = width - 1; position >= 0; position--) {
    const level = (value >>> position) & 1;
    crc = ((crc << 1) & CRC) ^ (-((crc >>> (CRC_WIDTH - 1)) ^ level) & CRC_POLYNOMIAL);
    recent = ((recent << 1) | level) & STUFF_RUN;
    if (recent === 0 || recent === STUFF_RUN) {
      recent = ((recent << 1) | (level ^ 1)) & STUFF_RUN;
      length++;
    }
  }
  return crc | (recent << RECENT_SHIFT) | (length << LENGTH_SHIFT);
}
