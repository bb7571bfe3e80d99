import { InputError } from "../../core/input-error.js";
import { MAX_VOLTS } from "../limits.js";
import { quote } from "../messages.js";
import { splitQuantity } from "./decimal.js";

export const UNITS_PER_VOLT = new Map(Object.entries({ v: 1, volt: 1, volts: 1, voltage: 1, mv: 1000 }));

/** `1.2`, `1,2 V` or `1200mV`, in volts. */
export function parseVolts(text: string, assumedUnit = "v"): number {
  const quantity = splitQuantity(text);
  const divisor = quantity && UNITS_PER_VOLT.get(quantity.unit || assumedUnit);
  if (!quantity || !divisor) throw new InputError(`${quote(text)} is not a voltage: write one such as 1.2 or 1200mV`);
  const volts = Number(quantity.number) / divisor;
  if (Math.abs(volts) > MAX_VOLTS) throw new InputError(`${quote(text)} is beyond ${MAX_VOLTS} volts`);
  return volts;
}
