import { InputError } from "../../core/input-error.js";
import { quote } from "../messages.js";
import { parseInteger } from "./integer.js";

const UNIT = / ?(?:([km])i?)?(bits?|bytes?|b)?$/i;
const PREFIXES: Readonly<Record<string, number>> = { k: 1024, m: 1024 * 1024 };

/** The bytes of a memory chip, a power of two: `32768`, `32KB`, `32 KiB` or, as data sheets have it, `256Kbit`. */
export function parseMemorySize(text: string, min: number, max: number): number {
  const written = text.trim();
  const [suffix, prefix = "", unit = ""] = (/^0x/i.test(written) ? undefined : UNIT.exec(written)) ?? [""];
  if (unit === "b" && prefix === prefix.toUpperCase()) {
    throw new InputError(`${quote(text)} may mean bits or bytes: write ${prefix}bit or ${prefix}B`);
  }
  const count = parseInteger(written.slice(0, written.length - suffix.length));
  const size = (count * (PREFIXES[prefix.toLowerCase()] ?? 1)) / (/^bit/i.test(unit) ? 8 : 1);
  if (size < min || size > max) throw new InputError(`${quote(text)} is not between ${min} and ${max} bytes`);
  if (!Number.isInteger(Math.log2(size))) throw new InputError(`${quote(text)} is not a power of two`);
  return size;
}
