import { vectorName } from "../../core/devices/vectors.js";
import { type InputEvent, isFault } from "../../core/inputs/events.js";
import { MILLISECOND, NANOSECOND, type Picoseconds } from "../../core/time.js";
import type { Case } from "../../corpus/case.js";
import { formatCanFrame } from "../../corpus/export/candump.js";
import type { Executor } from "../executor.js";
import { describeEvent, escapeBytes, sourceOf } from "./describe-event.js";

/** For each lane, so that a fast tick does not crowd out the rest. */
const MAX_ENTRIES = 200;
/** Characters that follow each other this closely make one entry. */
const MAX_CHARACTER_GAP = 2 * MILLISECOND;
const MAX_CHARACTERS = 64;
const LINE_FEED = 0x0a;

export interface TimelineEntry {
  /** From power-on. */
  readonly timeNs: number;
  readonly kind: "input" | "fault" | "interrupt" | "reset" | "output";
  /** The source, such as `UART2`, or the interrupt's name. */
  readonly lane: string;
  /** Printable ASCII. It is the firmware's or the user's text, and no markup. */
  readonly text: string;
}

export interface Timeline {
  /** In order of time. Of a busy lane, the last ones. */
  readonly entries: readonly TimelineEntry[];
  /** How many earlier entries were left out. */
  readonly omitted: number;
}

type Growing = Omit<TimelineEntry, "text"> & { text: string };

class Lanes {
  private readonly lanes = new Map<string, Growing[]>();
  private total = 0;

  add(time: Picoseconds, kind: TimelineEntry["kind"], lane: string, text: string): Growing {
    const key = `${kind} ${lane}`;
    const entries = this.lanes.get(key) ?? [];
    const entry = { timeNs: time / NANOSECOND, kind, lane, text };
    if (entries.push(entry) === 2 * MAX_ENTRIES) entries.splice(0, MAX_ENTRIES);
    this.lanes.set(key, entries);
    this.total++;
    return entry;
  }

  timeline(): Timeline {
    const entries = [...this.lanes.values()].flatMap((lane) => lane.slice(-MAX_ENTRIES));
    entries.sort((first, second) => first.timeNs - second.timeNs);
    return { entries, omitted: this.total - entries.length };
  }
}

/** Returns the function that ends the recording and gives its result. */
export function recordTimeline({ machine, origin }: Executor, { events }: Case): () => Timeline {
  const { signals, part } = machine.chip;
  const lanes = new Lanes();
  const names: string[] = [];
  const nameOf = (vector: number): string => (names[vector] ??= vectorName(part.family, vector));
  const addCharacter = characterJoiner(lanes);
  const removers = [
    signals.reset.listen((cause) => lanes.add(machine.time, "reset", "reset", cause)),
    signals.nmi.listen(() => lanes.add(machine.time, "interrupt", "NMI", "NMI")),
    signals.interrupt.listen((vector) => lanes.add(machine.time, "interrupt", nameOf(vector), `vector ${vector}`)),
    signals.uartSent.listen((unit, character) => addCharacter(machine.time, unit, character)),
    signals.canSent.listen((unit, frame) => lanes.add(machine.time, "output", `CAN${unit}`, formatCanFrame(frame))),
  ];
  const addEvent = (event: InputEvent): unknown =>
    lanes.add(origin + event.at, isFault(event) ? "fault" : "input", sourceOf(event), describeEvent(event));
  return () => {
    for (const remove of removers) remove();
    for (const event of events) if (origin + event.at <= machine.time) addEvent(event);
    return lanes.timeline();
  };
}

function characterJoiner(lanes: Lanes): (time: Picoseconds, unit: number, character: number) => void {
  const open = new Map<number, { entry: Growing; lastAt: Picoseconds }>();
  return (time, unit, character) => {
    const line = open.get(unit);
    const goesOn = line && time - line.lastAt <= MAX_CHARACTER_GAP && line.entry.text.length < MAX_CHARACTERS;
    const entry = goesOn ? line.entry : lanes.add(time, "output", `UART${unit}`, "");
    entry.text += escapeBytes(Uint8Array.of(character));
    if (character === LINE_FEED) open.delete(unit);
    else open.set(unit, { entry, lastAt: time });
  };
}
