import { hex } from "../../core/hex.js";
import type { CanEvent, FaultEvent, InputEvent } from "../../core/inputs/events.js";
import type { Case } from "../case.js";
import { formatHexBytes } from "../quantities/bytes.js";
import { formatDuration } from "../quantities/duration.js";
import { withoutUndefined } from "../settings/settings.js";

export const JSON_CASE_VERSION = 1;

export type WrittenFields = Record<string, string | number | boolean | undefined>;

export interface WrittenCase {
  readonly origin: string;
  readonly duration?: string;
  readonly seed?: number;
  readonly start?: WrittenFields;
  readonly events: readonly WrittenFields[];
}

/** A case as people write it. Both file formats hold this form. */
export function writtenCase({ origin, duration, seed, start, events }: Case): WrittenCase {
  return withoutUndefined({
    origin,
    duration: duration === undefined ? undefined : formatDuration(duration),
    seed,
    start: start && withoutUndefined({ resetCause: start.resetCause, coreTimer: start.coreTimer }),
    events: events.map(writtenEvent),
  });
}

export function writtenEvent(event: InputEvent): WrittenFields {
  return withoutUndefined({ at: formatDuration(event.at), ...fieldsOf(event) });
}

/** A JSON case, with one event to a line. */
export function formatJsonCase(testCase: Case): string {
  const { events, ...head } = writtenCase(testCase);
  const headLines = Object.entries({ version: JSON_CASE_VERSION, ...head }).map(
    (entry) => `  ${formatEntry(entry)},\n`,
  );
  const eventLines = events.map((event) => `\n    ${formatInline(event)}`);
  return `{\n${headLines.join("")}  "events": [${eventLines.join(",")}\n  ]\n}\n`;
}

function formatInline(value: unknown): string {
  if (typeof value !== "object" || value === null) return JSON.stringify(value);
  return `{ ${Object.entries(value).map(formatEntry).join(", ")} }`;
}

function formatEntry([key, value]: [string, unknown]): string {
  return `"${key}": ${formatInline(value)}`;
}

function fieldsOf(event: InputEvent): WrittenFields {
  switch (event.kind) {
    case "uart": {
      const { unit, bytes, error, ninthBit, paced } = event;
      return { uart: unit, ...dataOf(bytes), error, ninthBit: ninthBit || undefined, paced: paced || undefined };
    }
    case "can":
      return canFields(event);
    case "adc":
      return { adc: event.channel, [event.scale]: event.level };
    case "pin":
      return { pin: event.pin, level: event.level };
    case "spi":
    case "i2c":
      return { [event.kind]: event.unit, hex: formatHexBytes(event.bytes) };
    case "i2c-transfer":
      return {
        i2c: event.unit,
        address: hex(event.address, 2),
        hex: formatHexBytes(event.bytes),
        read: event.readCount,
      };
    default:
      return { fault: event.kind, ...faultFields(event) };
  }
}

function dataOf(bytes: Uint8Array): WrittenFields {
  const text = Buffer.from(bytes).toString("latin1");
  return /[^\t\n\r -~]/.test(text) ? { hex: formatHexBytes(bytes) } : { text };
}

function canFields({ unit, id, extended, remote, dlc, bytes, paced }: CanEvent): WrittenFields {
  return {
    can: unit,
    id: hex(id, extended ? 8 : 3),
    extended: extended || undefined,
    remote: remote || undefined,
    dlc: dlc === bytes.length ? undefined : dlc,
    hex: bytes.length > 0 ? formatHexBytes(bytes) : undefined,
    paced: paced || undefined,
  };
}

function faultFields(fault: FaultEvent): WrittenFields {
  if ("address" in fault) return { address: hex(fault.address), bit: fault.bit || undefined };
  if ("count" in fault) return { can: fault.unit, count: fault.count };
  if ("duration" in fault) return { i2c: fault.unit, duration: formatDuration(fault.duration) };
  return {};
}
