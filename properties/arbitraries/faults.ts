import fc from "fast-check";
import type { AddressRange } from "../../core/image/addresses.js";
import type { ChipFault, FaultEvent } from "../../core/inputs/events.js";
import type { Picoseconds } from "../../core/time.js";
import { picoseconds } from "../durations.js";
import type { FaultOptions } from "./arbitraries.js";
import { timeUpTo } from "./timing.js";

const DEFAULT_WINDOW = "10ms";
const LAST_BIT = 7;

export function eccErrors(
  { address, size }: AddressRange,
  options: FaultOptions & { readonly bits?: 1 | 2 } = {},
): fc.Arbitrary<FaultEvent[]> {
  const kinds = (["ecc-single", "ecc-double"] as const).filter((_, index) => index + 1 === (options.bits ?? index + 1));
  const error = fc.tuple(
    fc.constantFrom(...kinds),
    momentIn(options),
    fc.nat({ max: size - 1 }),
    fc.nat({ max: LAST_BIT }),
  );
  return several(
    error.map(([kind, at, offset, bit]) => [{ kind, at, address: (address + offset) >>> 0, bit }]),
    options,
  );
}

export function clockFailures(
  options: FaultOptions & { readonly restores?: boolean } = {},
): fc.Arbitrary<FaultEvent[]> {
  const outage = options.restores ? fc.option(momentIn(options), { freq: 2 }) : fc.constant(null);
  const failure = fc.tuple(chipFault(["clock-fail", "pll-fail"], options), outage);
  return several(
    failure.map(([fault, length]) =>
      length === null ? [fault] : [fault, { kind: "clock-restore", at: fault.at + length }],
    ),
    options,
  );
}

export function powerCuts(options: FaultOptions = {}): fc.Arbitrary<FaultEvent[]> {
  return several(fc.tuple(chipFault(["power-cut", "brown-out"], options)), options);
}

function chipFault(kinds: readonly ChipFault["kind"][], options: FaultOptions): fc.Arbitrary<ChipFault> {
  return fc.tuple(fc.constantFrom(...kinds), momentIn(options)).map(([kind, at]) => ({ kind, at }));
}

function momentIn({ within = DEFAULT_WINDOW }: FaultOptions): fc.Arbitrary<Picoseconds> {
  return timeUpTo(picoseconds(within));
}

function several(strike: fc.Arbitrary<FaultEvent[]>, { maxCount = 1 }: FaultOptions): fc.Arbitrary<FaultEvent[]> {
  return fc
    .array(strike, { minLength: 1, maxLength: maxCount, size: "max" })
    .map((strikes) => strikes.flat().sort((first, second) => first.at - second.at));
}
