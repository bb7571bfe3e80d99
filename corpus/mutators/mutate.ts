import { type InputEvent, isFault } from "../../core/inputs/events.js";
import { SECOND } from "../../core/time.js";
import type { Case } from "../case.js";
import { MAX_DURATION } from "../limits.js";
import { sizeOf } from "../payload.js";
import type { Random } from "../random.js";
import { changeLevel } from "./analog.js";
import { addFault } from "./faults.js";
import {
  addOddCharacter,
  changeBytes,
  changeId,
  changeLengthCode,
  changeReadCount,
  splitMessage,
  togglePacing,
} from "./messages.js";
import { endOf, type Palette, weighted } from "./mutator.js";
import { addEvents, anyGap, borrowWindow, changeGap, cutWindow, moveEvent, repeatWindow } from "./schedule.js";

export const MUTATORS = weighted(
  [30, changeBytes],
  [10, changeLevel],
  [3, changeId],
  [3, changeLengthCode],
  [1, changeReadCount],
  [2, togglePacing],
  [1, splitMessage],
  [1, addOddCharacter],
  [5, addEvents],
  [5, borrowWindow],
  [2, repeatWindow],
  [3, cutWindow],
  [4, changeGap],
  [1, moveEvent],
  [3, addFault],
);

const MAX_STACKED = 8;
const MAX_TRIES = 64;
const FREE_GROWTH = 32;
/** No mutation adds more than this, in bytes and events. */
export const USUAL_SIZE = 1024;
export const LATEST_EVENT = 120 * SECOND;
const MAX_FAULTS_KEPT = 6;

/** A few mutations on top of each other. */
export function mutate(parent: Case, palette: Palette): Case {
  const { random, sources } = palette;
  const events = [...parent.events];
  const stacked = random.scaled(1, MAX_STACKED);
  for (let done = 0, tries = 0; done < stacked && tries < MAX_TRIES; tries++) {
    if (random.pick(MUTATORS)(events, palette)) done++;
  }
  if (!isWithinBounds(events, parent, random)) return mutate(parent, palette);

  // What happens long after the input shows only in a case that lingers.
  const lingers = parent.duration === undefined ? random.oneIn(64) : random.oneIn(2);
  if (!lingers) return withEvents(parent, events);
  const tail =
    parent.duration === undefined ? anyGap(palette) : Math.max(0, parent.duration - endOf(parent.events, sources));
  return {
    ...parent,
    events,
    duration: Math.min(endOf(events, sources) + palette.responseTime + tail, MAX_DURATION),
  };
}

/** The case with other events, and lasting as long as they need. */
export function withEvents(parent: Case, events: readonly InputEvent[]): Case {
  if (parent.duration === undefined) return { ...parent, events };
  const { duration: _dropped, ...rest } = parent;
  return { ...rest, events };
}

/** Growth beyond what is free gets rarer the more it costs. What is as large or late as its parent always passes. */
function isWithinBounds(events: readonly InputEvent[], parent: Case, random: Random): boolean {
  const [size, free] = [sizeOf(events), sizeOf(parent.events) + FREE_GROWTH];
  if (size > free && (size > free + USUAL_SIZE || random.fraction() > (free / size) ** 2)) return false;
  const faults = (list: readonly InputEvent[]): number => list.filter(isFault).length;
  const isInTime = (events.at(-1)?.at ?? 0) <= Math.max(LATEST_EVENT, parent.events.at(-1)?.at ?? 0);
  return isInTime && (faults(events) <= MAX_FAULTS_KEPT || faults(events) <= faults(parent.events));
}
