import { InputError } from "../../core/input-error.js";
import { MICROSECOND, MILLISECOND, NANOSECOND, type Picoseconds, SECOND } from "../../core/time.js";
import { MAX_DURATION } from "../limits.js";
import { quote } from "../messages.js";
import { scaleExactly, splitQuantity } from "./decimal.js";

const UNIT_NAMES: readonly (readonly [Picoseconds, string])[] = [
  [1, "ps picosecond picoseconds"],
  [NANOSECOND, "ns nsec nanosecond nanoseconds"],
  [MICROSECOND, "us usec microsecond microseconds"],
  [MILLISECOND, "ms msec millisecond milliseconds"],
  [SECOND, "s sec secs second seconds"],
  [60 * SECOND, "m min mins minute minutes"],
  [3600 * SECOND, "h hr hrs hour hours"],
];
export const TIME_UNITS: ReadonlyMap<string, Picoseconds> = new Map(
  UNIT_NAMES.flatMap(([length, names]) => names.split(" ").map((name) => [name, length] as const)),
);
const WRITTEN_UNITS = [
  ["s", 12],
  ["ms", 9],
  ["us", 6],
  ["ns", 3],
] as const;

/** Signed and of any size, for time stamps. A number without a unit counts in `assumedUnit`. */
export function parseTime(text: string, assumedUnit = ""): bigint {
  const quantity = splitQuantity(text);
  if (!quantity) throw new InputError(`${quote(text)} is not a time: write one such as 200ms or 1.5s`);
  const { number } = quantity;
  const unit = quantity.unit || assumedUnit;
  if (unit === "" && Number(number) === 0) return 0n;
  if (unit === "") throw new InputError(`${quote(text)} has no unit: write ${number}ms or ${number}s, for example`);
  const length = TIME_UNITS.get(unit);
  if (!length) throw new InputError(`${quote(text)} has an unknown unit: use ps, ns, us, ms, s, min or h`);
  return scaleExactly(number, length);
}

/** Virtual time, such as `200ms` or `5 µs`. */
export function parseDuration(text: string): Picoseconds {
  return checkedDuration(parseTime(text), text);
}

export function checkedDuration(time: bigint, text: string): Picoseconds {
  if (time < 0n) throw new InputError(`${quote(text)} is negative`);
  if (time > MAX_DURATION) throw new InputError(`${quote(text)} is beyond the limit of one hour of virtual time`);
  return Number(time);
}

/** The host's time, such as `60s`, `8h` or `1h30m`, in seconds. It has no limit, and a bare number is seconds. */
export function parseSeconds(text: string): number {
  const terms = text.split(/(?<=[hmn]) ?(?=\d)/i);
  const seconds = terms.reduce((sum, term) => sum + Number(parseTime(term, terms.length > 1 ? "" : "s")) / SECOND, 0);
  if (!(seconds > 0 && Number.isFinite(seconds))) throw new InputError(`${quote(text)} is not a time above zero`);
  return seconds;
}

/** The shortest exact form, such as `8.5ms`. */
export function formatDuration(duration: Picoseconds): string {
  const digits = String(Math.round(duration));
  if (digits === "0") return "0ms";
  const [unit, places] = WRITTEN_UNITS.find(([, places]) => digits.length > places) ?? ["ps", 0];
  const point = digits.length - places;
  const fraction = digits.slice(point).replace(/0+$/, "");
  return `${digits.slice(0, point)}${fraction && "."}${fraction}${unit}`;
}
