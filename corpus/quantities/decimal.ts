import { InputError } from "../../core/input-error.js";
import { quote } from "../messages.js";

const MAX_LENGTH = 64;
const DECIMAL = /^([+-]?)(?=\.?\d)(\d*)\.?(\d*)(?:e([+-]?\d{1,3}))?$/i;
const NUMBER_AND_UNIT = /^([+-]?[\d.,][\d.,_' ]*(?:e[+-]?\d+)?) *([a-zμ]*)$/;
const ONE_GROUPING_OR_DECIMAL_COMMA = /^[+-]?[1-9]\d{0,2},\d{3}$/;
const GROUPED = /^[+-]?\d{1,3}(?:([_' ])\d{3}(?:\1\d{3})*(?:[.,]\d+)?|([.,])\d{3}(?:\2\d{3})+|(?:,\d{3})+\.\d+)$/;

export interface Quantity {
  /** With a decimal point and without grouping. */
  readonly number: string;
  /** In lower case, with `u` for micro. Empty where there is none. */
  readonly unit: string;
}

/** Splits `8,5 µs` into `8.5` and `us`. Undefined where the text is no number. */
export function splitQuantity(text: string): Quantity | undefined {
  if (text.length > MAX_LENGTH) return undefined;
  const tidy = text.normalize("NFKC").trim().toLowerCase().replace("\u2212", "-");
  const match = NUMBER_AND_UNIT.exec(tidy);
  if (!match) return undefined;
  const digits = match[1].trim();
  if (ONE_GROUPING_OR_DECIMAL_COMMA.test(digits)) {
    const readings = `${digits.replace(",", ".")} or ${digits.replace(",", "")}`;
    throw new InputError(`the comma in ${quote(text)} is ambiguous: write ${readings}`);
  }
  const number = withoutGrouping(digits).replace(",", ".");
  return DECIMAL.test(number) ? { number, unit: match[2].replace("μ", "u") } : undefined;
}

function withoutGrouping(digits: string): string {
  const match = GROUPED.exec(digits);
  return match ? digits.replaceAll(match[1] ?? match[2] ?? ",", "") : digits;
}

/** `number` times `factor`, rounded to a whole. A double would lose the last picoseconds. */
export function scaleExactly(number: string, factor: number): bigint {
  const [, sign, whole, fraction, exponent = "0"] = DECIMAL.exec(number) ?? [];
  const shift = Number(exponent) - fraction.length;
  const scaled = BigInt(whole + fraction) * BigInt(factor) * 10n ** BigInt(Math.max(shift, 0));
  const divisor = 10n ** BigInt(Math.max(-shift, 0));
  const rounded = (scaled + divisor / 2n) / divisor;
  return sign === "-" ? -rounded : rounded;
}
