import fc from "fast-check";
import { InputError } from "../../core/input-error.js";
import type { CanEvent, CanFrame } from "../../core/inputs/events.js";
import type { CanFilter, CanSource } from "../../core/inputs/sources.js";
import { MAX_CAN_BYTES, MAX_CAN_DLC, MAX_EXTENDED_CAN_ID, MAX_STANDARD_CAN_ID } from "../../corpus/limits.js";
import type { CanOptions, TrafficOptions } from "./arbitraries.js";
import { traffic } from "./timing.js";

export type Bus = Pick<CanSource, "unit" | "bitTime" | "filters">;

const MAX_FRAMES = 16;
const DATA_FRAME_WEIGHT = 15;
/** A frame without data or stuff bits, with the space after it. A frame that is due earlier waits for the bus. */
const OVERHEAD_BITS = { standard: 47, extended: 67 };
const ANY_ID: readonly CanFilter[] = [false, true].map((extended) => ({ id: 0, mask: 0, extended }));

export function canFrames(bus: Bus, options: CanOptions = {}): fc.Arbitrary<CanEvent[]> {
  const filters = options.ids === "any" ? [...ANY_ID, ...bus.filters] : bus.filters;
  if (filters.length === 0) {
    throw new InputError(`CAN${bus.unit} has no filter enabled once the firmware is ready; use { ids: "any" }`);
  }
  const isRemote = fc.nat({ max: DATA_FRAME_WEIGHT }).map((draw) => draw === DATA_FRAME_WEIGHT);
  const data = fc.uint8Array({ minLength: MAX_CAN_BYTES, maxLength: MAX_CAN_BYTES });
  const frame = fc
    .tuple(
      fc.oneof({ withCrossShrink: true }, ...filters.map(acceptedBy)),
      isRemote,
      fc.nat({ max: MAX_CAN_DLC }),
      data,
    )
    .map(([identifier, remote, dlc, bytes]) => ({
      ...identifier,
      remote,
      dlc,
      bytes: bytes.slice(0, remote ? 0 : dlc),
    }));
  return onBus(bus, frame, options);
}

export function onBus<Frame extends CanFrame>(
  { unit, bitTime }: Bus,
  frame: fc.Arbitrary<Frame>,
  options: TrafficOptions,
): fc.Arbitrary<(Frame & CanEvent)[]> {
  const { paced } = options;
  const durationOf = ({ extended, bytes }: CanFrame): number =>
    (OVERHEAD_BITS[extended ? "extended" : "standard"] + 8 * bytes.length) * bitTime;
  return traffic(frame, durationOf, MAX_FRAMES, options).map((frames) =>
    frames.map(({ item, at }) => ({ kind: "can" as const, at, unit, ...item, ...(paced && { paced }) })),
  );
}

function acceptedBy({ id, mask, extended }: CanFilter): fc.Arbitrary<Pick<CanFrame, "id" | "extended">> {
  const free = fc.nat({ max: extended ? MAX_EXTENDED_CAN_ID : MAX_STANDARD_CAN_ID });
  return free.map((bits) => ({ id: (id & mask) | (bits & ~mask), extended }));
}
