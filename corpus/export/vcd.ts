import { type InputEvent, type UartEvent, wireOf } from "../../core/inputs/events.js";
import { NANOSECOND, type Picoseconds } from "../../core/time.js";
import type { Case } from "../case.js";
import { MAX_CAN_BYTES } from "../limits.js";
import { bytesOnTheBus } from "./candump.js";
import { uartEdges } from "./uart-levels.js";

const TAIL_NANOSECONDS = 1e6;

interface Change {
  readonly at: Picoseconds;
  /** Type, width and name, as in `wire 1 RJ4`. */
  readonly signal: string;
  /** As VCD writes it before the signal's code. */
  readonly value: string;
}

/** A value change dump (IEEE 1364) for waveform viewers and pattern generators, to the nanosecond. */
export function formatVcd({ events, duration = 0 }: Case, baudOf: (unit: number) => number): string {
  const uartEvents = events.filter((event) => event.kind === "uart");
  const units = [...new Set(uartEvents.map(({ unit }) => unit))];
  const changes = [
    ...units.flatMap((unit) => uartChanges(uartEvents, unit, baudOf(unit))),
    ...events.flatMap(changesOf),
  ];
  changes.sort((first, second) => first.at - second.at);
  const signals = [...new Set(changes.map(({ signal }) => signal))].sort();
  const codes = new Map(signals.map((signal, index) => [signal, `s${index}`]));
  const lines = ["$timescale 1 ns $end", "$scope module inputs $end"];
  for (const [signal, code] of codes) lines.push(`$var ${signal.replace(/ (?=\S+$)/, ` ${code} `)} $end`);
  lines.push("$upscope $end", "$enddefinitions $end");
  let now = -1;
  for (const { at, signal, value } of changes) {
    const time = Math.round(at / NANOSECOND);
    if (time > now) lines.push(`#${time}`);
    now = time;
    lines.push(`${value}${codes.get(signal)}`);
  }
  // Viewers stop at the last time stamp, which would hide the last change.
  lines.push(`#${Math.max(now + TAIL_NANOSECONDS, Math.round(duration / NANOSECOND))}`);
  return `${lines.join("\n")}\n`;
}

function uartChanges(events: readonly UartEvent[], unit: number, baud: number): Change[] {
  const signal = `wire 1 U${unit}RX`;
  const edges = uartEdges(
    events.filter((event) => event.unit === unit),
    baud,
  );
  return [{ at: 0, level: 1 }, ...edges].map(({ at, level }) => ({ at, signal, value: String(level) }));
}

function changesOf(event: InputEvent): Change[] {
  const { at } = event;
  const wire = wireOf(event).replaceAll("-", "_");
  const moment = { at, signal: `event 1 ${wire}`, value: "1" };
  const vector = (name: string, width: number, value: number): Change => ({
    at,
    signal: `wire ${width} ${wire}_${name}`,
    value: `b${value.toString(2)} `,
  });
  switch (event.kind) {
    case "uart":
      return [];
    case "pin":
      return [{ at, signal: `wire 1 ${event.pin}`, value: String(event.level) }];
    case "adc":
      return [{ at, signal: `real 64 AN${event.channel}_${event.scale}`, value: `r${event.level} ` }];
    case "can": {
      const bytes = bytesOnTheBus(event);
      const data = Array.from(
        { length: MAX_CAN_BYTES },
        (_, index) => bytes[index]?.toString(2).padStart(8, "0") ?? "xxxxxxxx",
      );
      return [
        moment,
        vector("id", 29, event.id),
        vector("extended", 1, Number(event.extended)),
        vector("remote", 1, Number(event.remote)),
        vector("dlc", 4, event.dlc),
        { at, signal: `wire 64 ${wire}_data`, value: `b${data.join("")} ` },
      ];
    }
    default:
      return "address" in event ? [moment, vector("address", 32, event.address)] : [moment];
  }
}
