import type { InputEvent } from "../core/inputs/events.js";
import type { Picoseconds } from "../core/time.js";
import { readCase } from "../corpus/case-files/read-case.js";
import { formatHexBytes } from "../corpus/quantities/bytes.js";
import type { Duration, WrittenEvent } from "./chip.js";
import { picoseconds } from "./durations.js";

export function isEvent(value: unknown): value is InputEvent {
  return typeof value === "object" && value !== null && "kind" in value && "at" in value;
}

/** The event in the chip's own form, with its time counted from `start`. */
export function eventFrom(given: InputEvent | WrittenEvent, start: Picoseconds): InputEvent {
  const at = start + picoseconds((given.at ?? 0) as Duration);
  return { ...(isEvent(given) ? given : readWritten(given)), at };
}

function readWritten({ bytes, ...fields }: WrittenEvent): InputEvent {
  const data = bytes instanceof Uint8Array ? { hex: formatHexBytes(bytes) } : bytes !== undefined && { bytes };
  const value = { events: [{ ...fields, ...data, at: "0ms" }] };
  return readCase({ value, placeOf: () => "send" }, value, []).events[0];
}

/** The bytes that UART events carry, in order. Characters with a line error are left out. */
export function bytesOf(events: readonly InputEvent[]): Uint8Array {
  const sound = events.filter((event) => event.kind === "uart").filter(({ error }) => error === undefined);
  return new Uint8Array(Buffer.concat(sound.map(({ bytes }) => bytes)));
}
