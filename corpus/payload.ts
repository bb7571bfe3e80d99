import type { InputEvent } from "../core/inputs/events.js";
import { MAX_CAN_BYTES } from "./limits.js";

/** An event that carries bytes. */
export type Message = Extract<InputEvent, { readonly bytes: Uint8Array }>;

export function isMessage(event: InputEvent): event is Message {
  return "bytes" in event;
}

/** A CAN frame keeps at most eight bytes, and its length code follows their number. */
export function withBytes(message: Message, bytes: Uint8Array): Message {
  if (message.kind !== "can") return { ...message, bytes };
  if (message.remote) return message;
  const kept = bytes.subarray(0, MAX_CAN_BYTES);
  return { ...message, bytes: kept, dlc: kept.length === message.bytes.length ? message.dlc : kept.length };
}

/** A copy in which `removed` bytes from `start` on have made way for `inserted`. */
export function spliced(bytes: Uint8Array, start: number, removed: number, inserted: ArrayLike<number>): Uint8Array {
  const end = Math.min(start + removed, bytes.length);
  const result = new Uint8Array(start + inserted.length + bytes.length - end);
  for (let at = 0; at < start; at++) result[at] = bytes[at];
  result.set(inserted, start);
  for (let from = end, to = start + inserted.length; from < bytes.length; ) result[to++] = bytes[from++];
  return result;
}

export function asciiOf(text: string): Uint8Array {
  return Uint8Array.from(text, (character) => character.charCodeAt(0));
}

export function isDigit(byte: number): boolean {
  return byte >= 0x30 && byte <= 0x39;
}

/** Where the text of a line ends: before the carriage return or line feed that may follow it. */
export function endOfLine(bytes: Uint8Array): number {
  let end = bytes.length;
  while (end > bytes.length - 2 && (bytes[end - 1] === 0x0d || bytes[end - 1] === 0x0a)) end--;
  return end;
}

export function isPrintable(byte: number): boolean {
  return byte >= 0x20 && byte < 0x7f;
}

/** How much input the events are, in bytes and events. */
export function sizeOf(events: readonly InputEvent[]): number {
  let size = events.length;
  for (const event of events) if (isMessage(event)) size += event.bytes.length;
  return size;
}
