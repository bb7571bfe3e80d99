import { InputError } from "../../core/input-error.js";
import { type InputEvent, wireOf } from "../../core/inputs/events.js";
import type { Case } from "../case.js";
import { formatJsonCase } from "../case-files/write-case.js";
import { formatCandump } from "./candump.js";
import { formatVcd } from "./vcd.js";

export const EXPORT_FORMATS = ["json", "candump", "uart", "vcd"] as const;
export type ExportFormat = (typeof EXPORT_FORMATS)[number];

export interface ExportOptions {
  /** The UART whose bytes to give, where the case uses several. */
  readonly uart?: number;
  /** For VCD: the baud rate of each UART. */
  readonly baudOf?: (unit: number) => number | undefined;
}

export interface Exported {
  readonly content: Uint8Array | string;
  /** The sources, such as `adc` or `uart1`, whose events the format cannot hold. The user should be told. */
  readonly leftOut: readonly string[];
}

const DEFAULT_BAUD = 115_200;

export function exportCase(testCase: Case, format: ExportFormat, options: ExportOptions = {}): Exported {
  switch (format) {
    case "json":
      return { content: formatJsonCase(testCase), leftOut: [] };
    case "vcd":
      return { content: formatVcd(testCase, (unit) => options.baudOf?.(unit) ?? DEFAULT_BAUD), leftOut: [] };
    case "candump":
      return exportFrames(testCase.events);
    case "uart":
      return exportBytes(testCase.events, options.uart);
  }
}

function exportFrames(events: readonly InputEvent[]): Exported {
  const frames = events.filter((event) => event.kind === "can");
  if (frames.length === 0) throw new InputError("the case holds no CAN frames");
  return { content: formatCandump(frames), leftOut: wiresOf(events.filter(({ kind }) => kind !== "can")) };
}

function exportBytes(events: readonly InputEvent[], unit?: number): Exported {
  const sent = events.filter((event) => event.kind === "uart").filter((event) => event.unit === (unit ?? event.unit));
  const wires = wiresOf(sent);
  if (wires.length === 0) throw new InputError(`the case sends nothing to ${unit ? `UART${unit}` : "a UART"}`);
  if (wires.length > 1) throw new InputError(`the case sends to ${wires.join(" and ")}: choose one with --uart`);
  const lineEvents = sent.some(({ error, ninthBit }) => error || ninthBit) ? ["line errors and ninth bits"] : [];
  return {
    content: Buffer.concat(sent.map(({ bytes }) => bytes)),
    leftOut: [...wiresOf(events).filter((wire) => wire !== wires[0]), ...lineEvents],
  };
}

function wiresOf(events: readonly InputEvent[]): string[] {
  return [...new Set(events.map(wireOf))];
}
