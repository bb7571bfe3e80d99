// Mutations of which events there are, and when.

import type { InputEvent } from "../../core/inputs/events.js";
import { type Picoseconds, SECOND } from "../../core/time.js";
import { freshEvents } from "./fresh.js";
import { endOf, insert, lengthOf, type Mutator, type Palette, shift } from "./mutator.js";

const LONGEST_GAP = 20 * SECOND;
const MAX_REPEATS = 24;

/** From one cycle, for races, to seconds, for time-outs. A gap beyond the cheap ones is as rare as it is dear. */
export function anyGap({ random, cycleTime, cheapGap }: Palette): Picoseconds {
  const gap = random.scaled(cycleTime, LONGEST_GAP);
  return random.fraction() * gap <= cheapGap ? gap : random.scaled(cycleTime, cheapGap);
}

/** None, long enough for the firmware to answer, or any. */
function gapBetweenMessages(palette: Palette): Picoseconds {
  const choice = palette.random.below(8);
  if (choice === 0) return anyGap(palette);
  return choice < 4 ? 0 : palette.responseTime;
}

/** Makes room for events whose times count from zero, in front of the one at `index`, or at the end. */
function weaveIn(events: InputEvent[], index: number, added: readonly InputEvent[], palette: Palette): void {
  const { sources } = palette;
  const start = index < events.length ? events[index].at : endOf(events, sources) + gapBetweenMessages(palette);
  shift(events, index, endOf(added, sources) + gapBetweenMessages(palette));
  events.splice(index, 0, ...added.map((event) => ({ ...event, at: start + event.at })));
}

function placeFor(events: readonly InputEvent[], { random }: Palette): number {
  return random.oneIn(3) ? random.between(0, events.length) : events.length;
}

/** A stretch of time across all sources, counting from zero. */
function windowOf(events: readonly InputEvent[], { random }: Palette): { start: number; window: InputEvent[] } {
  const length = random.scaled(1, events.length);
  const start = random.oneIn(2) ? events.length - length : random.between(0, events.length - length);
  return {
    start,
    window: events.slice(start, start + length).map((event) => ({ ...event, at: event.at - events[start].at })),
  };
}

export const addEvents: Mutator = (events, palette) => {
  const { random, sources } = palette;
  if (sources.length === 0) return false;
  // By kind first, so that a port full of pins does not crowd out the one UART.
  const kind = random.pick([...new Set(sources.map((source) => source.kind))]);
  const added = freshEvents(random.pick(sources.filter((source) => source.kind === kind)), 0, palette);
  if (random.oneIn(6)) {
    const start = random.between(0, endOf(events, sources));
    for (const event of added) insert(events, { ...event, at: start + event.at });
  } else weaveIn(events, placeFor(events, palette), added, palette);
  return true;
};

export const borrowWindow: Mutator = (events, palette) => {
  const donor = palette.donor();
  if (donor.length > 0) weaveIn(events, placeFor(events, palette), windowOf(donor, palette).window, palette);
  return donor.length > 0;
};

export const repeatWindow: Mutator = (events, palette) => {
  if (events.length === 0) return false;
  const { start, window } = windowOf(events, palette);
  const period = endOf(window, palette.sources) + gapBetweenMessages(palette);
  const repeats = palette.random.scaled(1, Math.ceil(MAX_REPEATS / window.length) + 2);
  const copies = Array.from({ length: repeats }, (_, copy) =>
    window.map((event) => ({ ...event, at: event.at + copy * period })),
  );
  weaveIn(events, start + window.length, copies.flat(), palette);
  return true;
};

export const cutWindow: Mutator = (events, palette) => {
  if (events.length < 2) return false;
  const { random } = palette;
  const length = random.scaled(1, events.length - 1);
  const start = random.between(0, events.length - length);
  const [{ at }] = events.splice(start, length);
  if (start < events.length && random.oneIn(2)) shift(events, start, at - events[start].at);
  return true;
};

/** Sets the gap in front of an event anew, or moves the event and all after it a little. */
export const changeGap: Mutator = (events, palette) => {
  if (events.length === 0) return false;
  const { random, sources, cycleTime, responseTime } = palette;
  const index = random.below(events.length);
  const previous = events.at(index > 0 ? index - 1 : events.length);
  const free = previous ? previous.at + (random.oneIn(4) ? 0 : lengthOf(previous, sources)) : 0;
  const nudge = random.scaled(cycleTime, Math.max(cycleTime, responseTime)) * (random.oneIn(2) ? 1 : -1);
  shift(events, index, random.oneIn(2) ? nudge : free + (random.oneIn(4) ? 0 : anyGap(palette)) - events[index].at);
  return true;
};

/** Moves one event alone, so that it may pass those of other sources. */
export const moveEvent: Mutator = (events, { random, sources, responseTime }) => {
  if (events.length < 2) return false;
  const at = random.between(0, endOf(events, sources) + responseTime);
  insert(events, { ...events.splice(random.below(events.length), 1)[0], at });
  return true;
};
