import fc from "fast-check";
import type { InputEvent } from "../../core/inputs/events.js";
import { formatHexBytes } from "../../corpus/quantities/bytes.js";
import { formatDuration } from "../../corpus/quantities/duration.js";
import { describeEvent, sourceOf } from "../../harness/debug/describe-event.js";
import { formatFinding } from "../../reports/terminal/finding.js";
import { aligned, counted, harmless, indented } from "../../reports/terminal/text.js";
import type { SignalFrame } from "../arbitraries/arbitraries.js";
import { isEvent } from "../events.js";
import type { Failure } from "../running/runner.js";

/** Beyond this, nobody counts bytes at a glance. */
const BYTES_AT_A_GLANCE = 8;
const COLOUR = new RegExp(`${String.fromCharCode(0x1b)}\\[[\\d;]*m`, "g");

export function describeCounterexample(values: readonly unknown[]): string[] {
  return ["Counterexample:", ...indented(values.flatMap(describeValue))];
}

export function describeFailure({ finding, error }: Failure): string[] {
  if (finding) return [formatFinding(finding)];
  if (error === undefined) return ["The predicate returned false"];
  return String(error).replace(COLOUR, "").trimEnd().split("\n").map(harmless);
}

function describeValue(value: unknown): string[] {
  if (Array.isArray(value) && value.length > 0 && value.every(isEvent)) return aligned(value.map(rowOf));
  if (value instanceof Uint8Array) return [`${counted(value.length, "byte")}: ${formatHexBytes(value)}`];
  return fc.stringify(value).split("\n").map(harmless);
}

function rowOf(event: InputEvent): string[] {
  return [formatDuration(event.at), sourceOf(event), describeEvent(event, Number.POSITIVE_INFINITY) + noteOn(event)];
}

function noteOn(event: InputEvent | SignalFrame): string {
  if ("signals" in event) {
    const signals = Object.entries(event.signals).map(([name, value]) => `${name} = ${value}`);
    return harmless(` (${event.message}: ${signals.join(", ")})`);
  }
  return "bytes" in event && event.bytes.length > BYTES_AT_A_GLANCE ? ` (${event.bytes.length} bytes)` : "";
}
