import { InputError } from "../../core/input-error.js";
import { MAX_WORD } from "../limits.js";
import { quote } from "../messages.js";
import type { CodeLocation, ReadyPoint } from "../settings/settings.js";
import { parseDuration } from "./duration.js";

const ADDRESS = /^(?:0x([\da-f][\da-f_]*)|([189ab][\da-f]{7})|(\d[\da-f]{3,})h)$/i;
const SYMBOL = /^[^\d\p{Cc}][^\p{Cc}]*$/u;

/** `0x9D000180`, `0x9D00_0180`, or `9d000180` as listings print it. */
export function parseAddress(text: string): number {
  const trimmed = text.trim();
  if (/^\d+$/.test(trimmed)) throw new InputError(`${quote(text)} could be decimal or hex: write it in hex, after 0x`);
  const address = addressOf(trimmed);
  if (address === undefined) throw new InputError(`${quote(text)} is not an address: write one such as 0x9D000180`);
  if (address > MAX_WORD) throw new InputError(`${quote(text)} does not fit in 32 bits`);
  return address;
}

function addressOf(text: string): number | undefined {
  const match = ADDRESS.exec(text);
  return match ? Number.parseInt((match[1] ?? match[2] ?? match[3]).replaceAll("_", ""), 16) : undefined;
}

/** What starts with a digit is an address, and anything else a symbol. */
export function parseCodeLocation(text: string): CodeLocation {
  const trimmed = text.trim();
  return SYMBOL.test(trimmed) ? trimmed.replace(/(?<=.)\(\)$/, "") : parseAddress(trimmed);
}

/** A symbol, an address or a time. */
export function parseReadyPoint(text: string): ReadyPoint {
  const trimmed = text.trim();
  const isTime = /^(?:\d|\.\d)/.test(trimmed) && !/^0x/i.test(trimmed) && addressOf(trimmed) === undefined;
  return isTime ? { time: parseDuration(trimmed) } : { location: parseCodeLocation(trimmed) };
}
