import type { InputEvent } from "../../core/inputs/events.js";
import type { InputSource } from "../../core/inputs/sources.js";

export type Probe = (source: InputSource) => InputEvent[];

/** A line of text, with a few bytes that binary protocols start their frames with. */
const PROBE_BYTES = Uint8Array.of(0x01, 0x02, 0x03, 0x7e, 0x55, 0xaa, 0x24, 0x61, 0x31, 0x20, 0x0d, 0x0a);

/** Names a source in the same way for as long as it lasts. */
export function nameOf(source: InputSource): string {
  if (source.kind === "pin") return source.pin;
  return source.kind === "adc"
    ? `AN${source.channel}`
    : `${source.kind.replace("-transfer", " slave ")}${source.unit}`.toUpperCase();
}

/** Harmless input that any firmware which listens to the source will take, at time zero. */
export function probeFor(source: InputSource): InputEvent[] {
  const at = 0;
  const bytes = PROBE_BYTES.subarray(0, 8);
  switch (source.kind) {
    case "uart":
      return [{ kind: "uart", at, unit: source.unit, bytes: PROBE_BYTES, paced: true }];
    case "can":
      return source.filters.slice(0, 4).map(({ id, extended }) => {
        return { kind: "can", at, unit: source.unit, id, extended, remote: false, dlc: 8, bytes, paced: true };
      });
    case "adc":
      return [{ kind: "adc", at, channel: source.channel, scale: "code", level: source.maxCode >> 1 }];
    case "spi":
    case "i2c":
      return [{ kind: source.kind, at, unit: source.unit, bytes }];
    case "i2c-transfer":
      return [{ kind: source.kind, at, unit: source.unit, address: source.address, bytes, readCount: 1 }];
    case "pin":
      return [];
  }
}

/** Holds a pin at its other level, as a button does. */
export function pressFor(source: InputSource): InputEvent[] {
  return source.kind === "pin" ? [{ kind: "pin", at: 0, pin: source.pin, level: source.level === 0 ? 1 : 0 }] : [];
}
