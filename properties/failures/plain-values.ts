// Values that are nothing but data, and so can be copied and stored. JSON holds what it lacks under a key with a `$`.

import { InputError } from "../../core/input-error.js";
import { formatHexBytes, parseHexBytes } from "../../corpus/quantities/bytes.js";

type Fields = Record<string, unknown>;

const REVIVERS: Readonly<Record<string, (text: string) => unknown>> = {
  $bytes: (text) => (text === "" ? new Uint8Array() : parseHexBytes(text)),
  $bigint: BigInt,
  $number: Number,
  $undefined: () => undefined,
};

export function isPlain(value: unknown): boolean {
  if (isList(value)) return Object.keys(value).length === value.length && value.every(isPlain);
  if (isBytes(value)) return true;
  if (isFields(value))
    return Object.entries(value).every(([key, field]) => !/^(\$|__proto__$)/.test(key) && isPlain(field));
  return value === null || !["object", "function", "symbol"].includes(typeof value);
}

/** What is not plain is shared with the original. */
export function copyOf<Value>(value: Value): Value {
  if (isList(value)) return value.map(copyOf) as Value;
  if (ArrayBuffer.isView(value) && !(value instanceof DataView)) return Uint8Array.prototype.slice.call(value) as Value;
  if (!isFields(value)) return value;
  const copy: Fields = { ...value };
  for (const key of Object.keys(copy)) copy[key] = copyOf(copy[key]);
  return copy as Value;
}

export function toJson(value: unknown): unknown {
  if (isList(value)) return value.map(toJson);
  if (isBytes(value)) return { $bytes: formatHexBytes(value) };
  if (isFields(value)) return mapFields(value, toJson);
  if (typeof value === "bigint") return { $bigint: `${value}` };
  if (Object.is(value, -0)) return { $number: "-0" };
  if (typeof value === "number" && !Number.isFinite(value)) return { $number: `${value}` };
  return value === undefined ? { $undefined: "" } : value;
}

export function fromJson(json: unknown): unknown {
  if (isList(json)) return json.map(fromJson);
  if (!isFields(json)) return json;
  const tag = Object.keys(json).find((key) => key.startsWith("$"));
  if (tag === undefined) return mapFields(json, fromJson);
  try {
    return REVIVERS[tag](String(json[tag]));
  } catch {
    throw new InputError(`${JSON.stringify(tag)} holds no value that can be read`);
  }
}

function isList(value: unknown): value is unknown[] {
  return Array.isArray(value);
}

function isBytes(value: unknown): value is Uint8Array {
  return value instanceof Uint8Array && value.constructor === Uint8Array;
}

function isFields(value: unknown): value is Fields {
  if (typeof value !== "object" || value === null) return false;
  const prototype = Object.getPrototypeOf(value);
  return (prototype === Object.prototype || prototype === null) && Object.getOwnPropertySymbols(value).length === 0;
}

function mapFields(fields: Fields, convert: (field: unknown) => unknown): Fields {
  return Object.fromEntries(Object.entries(fields).map(([key, field]) => [key, convert(field)]));
}
