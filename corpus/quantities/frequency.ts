import { InputError } from "../../core/input-error.js";
import { quote } from "../messages.js";
import { scaleExactly, splitQuantity } from "./decimal.js";

// No crystal is measured in millihertz, so `mhz` is megahertz.
const HERTZ_PER_UNIT = new Map(Object.entries({ "": 1, hz: 1, k: 1e3, khz: 1e3, m: 1e6, mhz: 1e6, ghz: 1e9 }));
const MIN_HERTZ = 1e3;
const MAX_HERTZ = 1e9;
const LEAST_PLAIN_HERTZ = 1e6;

/** `24MHz`, `24 MHz` or `24000000`, in hertz. */
export function parseFrequency(text: string): number {
  const quantity = splitQuantity(text);
  const factor = quantity && HERTZ_PER_UNIT.get(quantity.unit);
  if (!quantity || !factor) throw new InputError(`${quote(text)} is not a frequency: write one such as 24MHz`);
  const hertz = Number(scaleExactly(quantity.number, factor));
  if (quantity.unit === "" && hertz > 0 && hertz < LEAST_PLAIN_HERTZ) {
    throw new InputError(`${quote(text)} has no unit: write one such as 24MHz`);
  }
  if (hertz < MIN_HERTZ || hertz > MAX_HERTZ) throw new InputError(`${quote(text)} is not between 1kHz and 1GHz`);
  return hertz;
}
