import { InputError } from "../../core/input-error.js";
import { quote } from "../messages.js";
import { splitQuantity } from "./decimal.js";

const HEXADECIMAL = /^0x[\da-f][\da-f_]*$/i;
const ONE_GROUPING_OR_DECIMAL_POINT = /^[1-9]\d{0,2}\.\d{3}$/;

/** A whole number in decimal, or in hex after `0x`. */
export function parseInteger(text: string, min = 0, max = Number.MAX_SAFE_INTEGER): number {
  const value = numberOf(text.trim());
  if (!Number.isInteger(value)) {
    const hint = /^[\da-f]+h?$/i.test(text) ? ": write 0x before hex digits" : "";
    throw new InputError(`${quote(text)} is not a whole number${hint}`);
  }
  if (value < min || value > max) throw new InputError(`${quote(text)} is not between ${min} and ${max}`);
  return value;
}

function numberOf(text: string): number {
  if (HEXADECIMAL.test(text)) return Number(text.replaceAll("_", ""));
  if (ONE_GROUPING_OR_DECIMAL_POINT.test(text)) {
    throw new InputError(`the point in ${quote(text)} is ambiguous: write a whole number without it`);
  }
  // No count has three decimal places, so here a comma can only group thousands.
  const quantity = splitQuantity(text.replace(/^([1-9]\d{0,2}),(\d{3})$/, "$1$2"));
  return quantity?.unit === "" ? Number(quantity.number) : Number.NaN;
}
