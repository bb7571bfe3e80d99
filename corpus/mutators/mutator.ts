import { type FaultName, type InputEvent, wireOf } from "../../core/inputs/events.js";
import type { InputSource } from "../../core/inputs/sources.js";
import type { Picoseconds } from "../../core/time.js";
import { isMessage } from "../payload.js";
import type { Random } from "../random.js";

/** What mutators know of the firmware and of the campaign. */
export interface Palette {
  readonly random: Random;
  readonly sources: readonly InputSource[];
  readonly tokens: readonly Uint8Array[];
  readonly faults: readonly FaultName[];
  /** Whether UART bytes are always paced, and free of line errors. */
  readonly isGentle: boolean;
  /** Flash that the firmware reads as data, and RAM that it uses. */
  readonly flashAddresses: readonly number[];
  readonly ramSize: number;
  readonly cycleTime: Picoseconds;
  /** How long the firmware takes to answer input. */
  readonly responseTime: Picoseconds;
  /** The longest gap that is cheap to wait out. Longer ones are rare. */
  readonly cheapGap: Picoseconds;
  /** The events of some other case of the corpus. */
  donor(): readonly InputEvent[];
}

/** Changes a list of events, which is in order of time before and after. False if it had nothing to work on. */
export type Mutator = (events: InputEvent[], palette: Palette) => boolean;

/** Choices, each repeated by its weight, to `pick` from. */
export function weighted<Choice>(...entries: readonly (readonly [weight: number, choice: Choice])[]): Choice[] {
  return entries.flatMap(([weight, choice]) => new Array<Choice>(weight).fill(choice));
}

/** The index of a random event that passes the test, more often a late one, or -1. */
export function pickIndex(events: readonly InputEvent[], random: Random, test: (event: InputEvent) => boolean): number {
  const start = random.oneIn(2) ? events.length - 1 : random.below(events.length);
  for (let step = 0; step < events.length; step++) {
    const index = (start - step + events.length) % events.length;
    if (test(events[index])) return index;
  }
  return -1;
}

/** A mutator that replaces one event of a kind. */
export function changing<Event extends InputEvent>(
  test: (event: InputEvent) => event is Event,
  change: (event: Event, palette: Palette) => InputEvent,
): Mutator {
  return (events, palette) => {
    const index = pickIndex(events, palette.random, test);
    if (index >= 0) events[index] = change(events[index] as Event, palette);
    return index >= 0;
  };
}

/** After all events of the same time. */
export function insert(events: InputEvent[], event: InputEvent): void {
  let index = events.length;
  while (index > 0 && events[index - 1].at > event.at) index--;
  events.splice(index, 0, event);
}

/** Moves the events from `start` on, but not before the one in front of them. */
export function shift(events: InputEvent[], start: number, delay: Picoseconds): void {
  if (start >= events.length) return;
  const allowed = Math.max(delay, (start > 0 ? events[start - 1].at : 0) - events[start].at);
  for (let index = start; index < events.length; index++)
    events[index] = { ...events[index], at: events[index].at + allowed };
}

export function sourceOf(event: InputEvent, sources: readonly InputSource[]): InputSource | undefined {
  if (event.kind === "adc") return sources.find((source) => source.kind === "adc" && source.channel === event.channel);
  return sources.find(
    (source) => source.kind === event.kind && "unit" in source && "unit" in event && source.unit === event.unit,
  );
}

/** Bits of an extended CAN frame without data, with some stuffing. */
const CAN_OVERHEAD_BITS = 80;

/** About how long an event takes at line rate. */
export function lengthOf(event: InputEvent, sources: readonly InputSource[]): Picoseconds {
  const source = sourceOf(event, sources);
  if (source?.kind === "adc") return source.samplePeriod;
  if (!isMessage(event)) return 0;
  if (source?.kind === "uart") return event.bytes.length * source.characterTime;
  return source?.kind === "can" ? (CAN_OVERHEAD_BITS + 9 * event.bytes.length) * source.bitTime : 0;
}

/** About when the events are over at line rate. */
export function endOf(events: readonly InputEvent[], sources: readonly InputSource[]): Picoseconds {
  let end = 0;
  let previous: InputEvent | undefined;
  for (const event of events) {
    const isQueued = previous !== undefined && isMessage(event) && wireOf(previous) === wireOf(event);
    end = Math.max(end, (isQueued ? Math.max(end, event.at) : event.at) + lengthOf(event, sources));
    previous = event;
  }
  return end;
}
