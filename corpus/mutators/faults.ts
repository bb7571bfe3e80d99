import { type FaultEvent, type FaultName, isFault } from "../../core/inputs/events.js";
import { MICROSECOND, MILLISECOND, type Picoseconds } from "../../core/time.js";
import { endOf, insert, type Mutator, type Palette } from "./mutator.js";

const MAX_FAULTS = 3;
/** Enough errors in a row to put a CAN module off the bus. */
const MAX_SPOILT_FRAMES = 64;

/** Undefined if the firmware has nothing that the fault could strike. */
export function freshFault(kind: FaultName, at: Picoseconds, palette: Palette): FaultEvent | undefined {
  const { random, flashAddresses, ramSize, sources } = palette;
  const unitOf = (bus: string): number | undefined => {
    const units = sources.flatMap((source) => (source.kind.startsWith(bus) && "unit" in source ? [source.unit] : []));
    return units.length > 0 ? random.pick(units) : undefined;
  };
  switch (kind) {
    case "ecc-single":
    case "ecc-double":
      return flashAddresses.length > 0
        ? { kind, at, address: random.pick(flashAddresses), bit: random.below(8) }
        : undefined;
    case "ram-flip":
      return { kind, at, address: random.scaled(1, ramSize) - 1, bit: random.below(8) };
    case "can-bus-error":
    case "can-lost-arbitration":
    case "can-no-ack": {
      const unit = unitOf("can");
      return unit === undefined ? undefined : { kind, at, unit, count: random.scaled(1, MAX_SPOILT_FRAMES) };
    }
    case "i2c-nack":
    case "i2c-stretch":
    case "i2c-stuck":
    case "i2c-collision": {
      const unit = unitOf("i2c");
      return unit === undefined
        ? undefined
        : { kind, at, unit, duration: random.scaled(MICROSECOND, 50 * MILLISECOND) };
    }
    default:
      return { kind, at };
  }
}

export const addFault: Mutator = (events, palette) => {
  const { random, faults, sources, responseTime, cycleTime } = palette;
  if (faults.length === 0 || events.filter(isFault).length >= MAX_FAULTS) return false;
  const end = endOf(events, sources);
  const at = random.oneIn(2)
    ? random.between(0, end)
    : end + random.scaled(cycleTime, Math.max(cycleTime, responseTime));
  const fault = freshFault(random.pick(faults), at, palette);
  if (fault) insert(events, fault);
  return fault !== undefined;
};
