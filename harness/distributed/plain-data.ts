// BullMQ carries JSON, and a campaign needs all that a message between threads keeps. So whatever JSON would change
// becomes an array that starts with a tag. Decoding builds nothing but data, and never a cycle.

import { InputError } from "../../core/input-error.js";
import { MAX_NESTING } from "../../corpus/limits.js";

// biome-ignore format: a row for each kind
const TYPED_ARRAYS: readonly (new (buffer: ArrayBuffer) => ArrayBufferView)[] = [
  Uint8Array, Uint16Array, Uint32Array, BigUint64Array,
  Int8Array, Int16Array, Int32Array, BigInt64Array,
  Float32Array, Float64Array,
];

export function encode(value: unknown): string {
  const seen = new Map<object, number>();
  const tagged = (item: unknown): unknown => {
    if (typeof item !== "object" || item === null) return taggedScalar(item);
    if (seen.has(item)) return ["same", seen.get(item)];
    const written = taggedObject(item, tagged);
    seen.set(item, seen.size);
    return written;
  };
  return JSON.stringify(tagged(value));
}

function taggedScalar(value: unknown): unknown {
  if (value === undefined) return ["undefined"];
  if (Object.is(value, -0)) return ["number", "-0"];
  if (typeof value === "bigint" || (typeof value === "number" && !Number.isFinite(value))) {
    return [typeof value, String(value)];
  }
  if (typeof value === "function" || typeof value === "symbol") throw new TypeError(`a ${typeof value} is not data`);
  return value;
}

function taggedObject(value: object, tagged: (item: unknown) => unknown): unknown {
  if (Array.isArray(value)) return ["array", Array.from(value, tagged)];
  if (value instanceof Set) return ["set", Array.from(value, tagged)];
  if (value instanceof Map) return ["map", Array.from(value, tagged)];
  if (!ArrayBuffer.isView(value)) return mapValues(value, tagged);
  const type = TYPED_ARRAYS.find((candidate) => value instanceof candidate);
  return [type?.name, Buffer.from(value.buffer, value.byteOffset, value.byteLength).toString("base64")];
}

export function decode(text: unknown): unknown {
  const seen: unknown[] = [];
  const restored = (item: unknown, depth: number): unknown => {
    if (typeof item !== "object" || item === null) return item;
    if (depth > MAX_NESTING) throw new RangeError("nested too deeply");
    const inner = (child: unknown): unknown => restored(child, depth + 1);
    if (Array.isArray(item) && item[0] === "same" && Number.isInteger(item[1]) && item[1] in seen) return seen[item[1]];
    const value = Array.isArray(item) ? untagged(item, inner) : mapValues(item, inner);
    if (typeof value === "object") seen.push(value);
    return value;
  };
  try {
    return restored(JSON.parse(String(text)), 0);
  } catch {
    throw new InputError("it cannot be decoded");
  }
}

function untagged([tag, content]: unknown[], restored: (item: unknown) => unknown): unknown {
  if (tag === "undefined") return undefined;
  if (Array.isArray(content)) {
    const items = content.map(restored);
    if (tag === "array") return items;
    if (tag === "set") return new Set(items);
    if (tag === "map") return new Map(items as [unknown, unknown][]);
  } else if (typeof content === "string") {
    if (tag === "number") return Number(content);
    if (tag === "bigint") return BigInt(content);
    const type = TYPED_ARRAYS.find(({ name }) => name === tag);
    if (type) return new type(new Uint8Array(Buffer.from(content, "base64")).buffer);
  }
  throw new TypeError("unknown tag");
}

function mapValues(record: object, change: (item: unknown) => unknown): object {
  return Object.fromEntries(Object.entries(record).map(([key, item]) => [key, change(item)]));
}
