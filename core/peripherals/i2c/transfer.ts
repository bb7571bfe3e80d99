// The bytes that another master puts on the bus for an `i2c-transfer` event, by their position.

import { firstByteOfLong, READ_BIT } from "../../board-devices/i2c-address.js";
import type { I2cTransferEvent } from "../../inputs/events.js";

export type Role = "address" | "high-address" | "low-address" | "data" | "read-address" | "reply" | "end";

/** A plain read with a 7-bit address needs no write before it. */
function addressLength({ bytes, readCount }: I2cTransferEvent, isLong: boolean): number {
  if (isLong) return 2;
  return bytes.length === 0 && readCount > 0 ? 0 : 1;
}

export function roleAt(event: I2cTransferEvent, isLong: boolean, position: number): Role {
  const dataStart = addressLength(event, isLong);
  const dataEnd = dataStart + event.bytes.length;
  if (position < dataStart && !isLong) return "address";
  if (position < dataStart) return position === 0 ? "high-address" : "low-address";
  if (position < dataEnd) return "data";
  if (event.readCount === 0 || position > dataEnd + event.readCount) return "end";
  return position === dataEnd ? "read-address" : "reply";
}

export function byteAt(event: I2cTransferEvent, isLong: boolean, position: number): number {
  const role = roleAt(event, isLong, position);
  if (role === "data") return event.bytes[position - addressLength(event, isLong)];
  if (role === "low-address") return event.address & 0xff;
  const first = isLong ? firstByteOfLong(event.address) : event.address << 1;
  return role === "read-address" ? first | READ_BIT : first;
}
