import { Packr } from "msgpackr";
import { InputError } from "../../core/input-error.js";
import { MAX_EVENTS, MAX_NESTING } from "../limits.js";
import { atPlace } from "../messages.js";
import type { Document } from "./document.js";

// Plain maps and arrays, which a MessagePack library in any language reads.
const packr = new Packr({ useRecords: false, variableMapSize: true, mapsAsObjects: true, int64AsType: "number" });

const FIX_MAP = 0x80;
const FIX_ARRAY = 0x90;
const FIX_STRING = 0xa0;
const NIL = 0xc0;
const MAP_16 = 0xde;
const NEGATIVE_FIX_INTEGER = 0xe0;

type Layout = readonly [content: "scalar" | "string" | "array" | "map", sizeBytes: number];

// biome-ignore format: a row for each kind of value
const LAYOUTS: Readonly<Record<number, Layout>> = {
  192: ["scalar", 0], 194: ["scalar", 0], 195: ["scalar", 0], // nil, false, true
  202: ["scalar", 4], 203: ["scalar", 8], // floats
  204: ["scalar", 1], 205: ["scalar", 2], 206: ["scalar", 4], 207: ["scalar", 8], // unsigned
  208: ["scalar", 1], 209: ["scalar", 2], 210: ["scalar", 4], 211: ["scalar", 8], // signed
  217: ["string", 1], 218: ["string", 2], 219: ["string", 4],
  220: ["array", 2], 221: ["array", 4],
  222: ["map", 2], 223: ["map", 4],
};

export function packDocument(value: unknown): Uint8Array {
  return new Uint8Array(packr.pack(value));
}

/** No text file starts with these bytes. */
export function startsWithMap(bytes: Uint8Array): boolean {
  return (bytes[0] >= FIX_MAP && bytes[0] < FIX_ARRAY) || bytes[0] === MAP_16;
}

export function unpackDocument(bytes: Uint8Array, file: string): Document {
  const buffer = Buffer.from(bytes);
  return atPlace(`${file}: damaged`, () => {
    const end = skipValue(buffer, 0, 0);
    if (end > buffer.length) throw new InputError("it ends too soon");
    if (end < buffer.length) throw new InputError(`stray bytes from byte ${end} on`);
    return { value: unpack(buffer), placeOf: () => file };
  });
}

function unpack(buffer: Buffer): unknown {
  try {
    return packr.unpack(buffer);
  } catch {
    throw new InputError("it is not MessagePack");
  }
}

/** The library trusts the sizes that a file states, and runs its extensions, so the structure is checked first. */
function skipValue(buffer: Buffer, start: number, depth: number): number {
  if (depth > MAX_NESTING) throw new InputError(`nested more than ${MAX_NESTING} levels deep`);
  const [content, size, bodyStart] = readHeader(buffer, start);
  if (content === "scalar" || content === "string") return bodyStart + size;
  if (size > MAX_EVENTS) throw new InputError(`a list holds at most ${MAX_EVENTS} entries`);
  let offset = bodyStart;
  for (let left = content === "map" ? 2 * size : size; left > 0; left--) offset = skipValue(buffer, offset, depth + 1);
  return offset;
}

function readHeader(buffer: Buffer, start: number): [content: Layout[0], size: number, bodyStart: number] {
  if (start >= buffer.length) throw new InputError("it ends too soon");
  const marker = buffer[start];
  const next = start + 1;
  if (marker < FIX_MAP || marker >= NEGATIVE_FIX_INTEGER) return ["scalar", 0, next];
  if (marker < FIX_ARRAY) return ["map", marker - FIX_MAP, next];
  if (marker < FIX_STRING) return ["array", marker - FIX_ARRAY, next];
  if (marker < NIL) return ["string", marker - FIX_STRING, next];
  if (!(marker in LAYOUTS)) throw new InputError(`byte ${start} starts no value`);
  const [content, sizeBytes] = LAYOUTS[marker];
  if (content === "scalar") return [content, sizeBytes, next];
  if (next + sizeBytes > buffer.length) throw new InputError("it ends too soon");
  return [content, buffer.readUIntBE(next, sizeBytes), next + sizeBytes];
}
