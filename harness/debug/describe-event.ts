import { hex } from "../../core/hex.js";
import { type FaultEvent, type InputEvent, isFault, type UartEvent } from "../../core/inputs/events.js";
import { formatCanFrame } from "../../corpus/export/candump.js";
import { formatHexBytes } from "../../corpus/quantities/bytes.js";
import { formatDuration } from "../../corpus/quantities/duration.js";

const BYTES_AT_A_GLANCE = 64;
const ESCAPES: Readonly<Record<string, string>> = { "\t": "\\t", "\n": "\\n", "\r": "\\r", '"': '\\"', "\\": "\\\\" };
/** Data with more than this share of other bytes reads better in hex. */
const MAX_BINARY_SHARE = 0.4;

/** Where an event comes from, in the data sheet's words: `UART2`, `AN12`, `RJ4`, or `fault`. */
export function sourceOf(event: InputEvent): string {
  if (isFault(event)) return "fault";
  if (event.kind === "adc") return `AN${event.channel}`;
  if (event.kind === "pin") return event.pin;
  return `${event.kind.replace("-transfer", "").toUpperCase()}${event.unit}`;
}

/** What an event brings, in printable ASCII. Data beyond `maxBytes` is only counted. */
export function describeEvent(event: InputEvent, maxBytes = BYTES_AT_A_GLANCE): string {
  switch (event.kind) {
    case "uart":
      return describeCharacters(event, maxBytes);
    case "can":
      return `${formatCanFrame(event)}${event.paced ? " (paced)" : ""}`;
    case "adc":
      return event.scale === "volts" ? `${event.level} V` : `code ${event.level}`;
    case "pin":
      return event.level ? "high" : "low";
    case "spi":
    case "i2c":
      return `replies ${describeData(event.bytes, maxBytes)}`;
    case "i2c-transfer":
      return `to ${hex(event.address, 2)}: writes ${describeData(event.bytes, maxBytes)}, reads ${event.readCount}`;
    default:
      return describeFault(event);
  }
}

function describeCharacters({ bytes, error, ninthBit, paced }: UartEvent, maxBytes: number): string {
  const lineError = error && (error === "break" ? error : `${error} error`);
  const remarks = [lineError, ninthBit && "ninth bit", paced && "paced"].filter(Boolean).join(", ");
  return `${describeData(bytes, maxBytes)}${remarks && ` (${remarks})`}`;
}

function describeFault(fault: FaultEvent): string {
  if ("address" in fault) return `${fault.kind} at ${hex(fault.address)}, bit ${fault.bit}`;
  if ("count" in fault) return `${fault.kind} on CAN${fault.unit}, ${fault.count} frame${fault.count === 1 ? "" : "s"}`;
  if ("duration" in fault) return `${fault.kind} on I2C${fault.unit}, for ${formatDuration(fault.duration)}`;
  return fault.kind;
}

function describeData(bytes: Uint8Array, maxBytes: number): string {
  const shown = bytes.subarray(0, maxBytes);
  const binary = Buffer.from(shown)
    .toString("latin1")
    .replace(/[\t\n\r -~]/g, "");
  const data = binary.length > MAX_BINARY_SHARE * shown.length ? formatHexBytes(shown) : `"${escapeBytes(shown)}"`;
  return shown.length < bytes.length ? `${data}... ${bytes.length} bytes in all` : data;
}

/** As between the quotes of a string literal. */
export function escapeBytes(bytes: Uint8Array): string {
  const escaped = (character: string): string =>
    ESCAPES[character] ?? `\\x${character.charCodeAt(0).toString(16).padStart(2, "0")}`;
  return Buffer.from(bytes)
    .toString("latin1")
    .replace(/[^ -~]|["\\]/g, escaped);
}
