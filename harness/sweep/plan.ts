import type { FaultEvent, FaultName } from "../../core/inputs/events.js";
import { MILLISECOND, type Picoseconds } from "../../core/time.js";
import type { Case } from "../../corpus/case.js";
import { type BusUse, type FaultPoints, stepsOf } from "../fault-points.js";

/** The injections of one kind of fault. */
export interface Plan {
  readonly fault: FaultName;
  /** How many there would be without a limit. */
  readonly points: number;
  /** In the order of time. */
  readonly events: readonly FaultEvent[];
}

/** Longer than the 35 ms after which SMBus devices give up, so that a driver's time-out is tried. */
const BUS_FAULT_DURATION = 50 * MILLISECOND;
/** So many errors in a row take a CAN transmitter off the bus. */
const ERRORS_TO_BUS_OFF = 32;
/** The lowest and the highest bit of a word. */
const FLIPS = [
  { offset: 0, bit: 0 },
  { offset: 3, bit: 7 },
];

/** Beyond `limit`, points are left out evenly, and those within flash operations last. */
export function planFault(fault: FaultName, points: FaultPoints, testCase: Case, limit: number): Plan {
  const [first, rest = []] = eventsByUrgency(fault, points, testCase);
  const chosen = spread(first, limit);
  const events = [...chosen, ...spread(rest, limit - chosen.length)].sort((a, b) => a.at - b.at);
  return { fault, points: first.length + rest.length, events };
}

function eventsByUrgency(kind: FaultName, points: FaultPoints, testCase: Case): FaultEvent[][] {
  switch (kind) {
    case "ecc-single":
    case "ecc-double":
      return [points.flashReads.map((use) => ({ kind, ...use, bit: 0 }))];
    case "ram-flip":
      return [
        points.ramReads.flatMap(({ at, address }) =>
          FLIPS.map(({ offset, bit }) => ({ kind, at, address: address + offset, bit })),
        ),
      ];
    case "i2c-nack":
    case "i2c-stretch":
    case "i2c-stuck":
    case "i2c-collision":
      return [points.i2cBytes.map((use) => ({ kind, ...use, duration: BUS_FAULT_DURATION }))];
    case "can-lost-arbitration":
    case "can-no-ack":
      return [points.canFrames.map((use) => ({ kind, ...use, count: 1 }))];
    case "can-bus-error": {
      const frames = [...points.canFrames, ...framesOf(testCase)];
      return [frames.flatMap((use) => [1, ERRORS_TO_BUS_OFF].map((count) => ({ kind, ...use, count })))];
    }
    default: {
      const moments = (times: readonly Picoseconds[]): FaultEvent[] => [...new Set(times)].map((at) => ({ kind, at }));
      return [moments(points.flashOperations.flatMap(stepsOf)), moments(points.stretches.map(({ at }) => at))];
    }
  }
}

function framesOf({ events }: Case): BusUse[] {
  return events.flatMap((event) => (event.kind === "can" ? { at: event.at, unit: event.unit } : []));
}

/** The steps of flash operations come in eights, so a fixed stride could meet the same step of each. */
function spread<Item>(items: readonly Item[], limit: number): Item[] {
  if (items.length <= limit) return [...items];
  return Array.from({ length: limit }, (_, index) => {
    const [start, end] = [index, index + 1].map((bound) => Math.floor((bound * items.length) / limit));
    return items[start + (index % (end - start))];
  });
}
