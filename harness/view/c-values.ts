// JavaScript values to and from the bytes of C types.

import { inspect } from "node:util";
import type { ArrayType, CType, Member, NumberType, StructType } from "../../core/image/c-types.js";
import { InputError } from "../../core/input-error.js";
import { didYouMean } from "../../core/nearest.js";
import { isRecord } from "../../corpus/documents/document.js";

type Bits = Member["bits"];

const LARGEST_NUMBER_SIZE = 4;

export function integerType(size: number, signed: boolean): NumberType {
  return { kind: "integer", name: `${signed ? "" : "u"}int${8 * size}_t`, size, signed, isCharacter: size === 1 };
}

export function arrayType(element: CType, length: number): ArrayType {
  return { kind: "array", name: `${element.name}[${length}]`, size: element.size * length, element, length };
}

export function isByte(type: CType): boolean {
  return type.kind === "integer" && type.size === 1;
}

/** How many bytes hold a value, or a bit field. */
export function sizeOf(type: CType, bits?: Bits): number {
  return bits ? Math.ceil((bits.offset + bits.size) / 8) : type.size;
}

export function memberOf(type: StructType, name: string): Member {
  const member = type.members.find((each) => each.name === name);
  if (member) return member;
  const names = type.members.map((each) => each.name);
  throw new InputError(`${type.name} has no field "${name}"${didYouMean(name, names)}`);
}

/** The value at the start of `bytes`. */
export function decode(type: CType, bytes: Uint8Array, bits?: Bits): unknown {
  switch (type.kind) {
    case "void":
      return undefined;
    case "opaque":
      return bytes.slice(0, type.size);
    case "float":
      return type.size === 4 ? viewOf(bytes).getFloat32(0, true) : viewOf(bytes).getFloat64(0, true);
    case "array": {
      const { element, length } = type;
      if (isByte(element) && (element.name !== "int8_t" || length === 0)) return bytes.slice(0, length);
      return Array.from({ length }, (_, index) => decode(element, bytes.subarray(index * element.size)));
    }
    case "struct":
    case "union":
      return Object.fromEntries(
        type.members.map((member) => [member.name, decode(member.type, bytes.subarray(member.offset), member.bits)]),
      );
    default: {
      const raw = integerIn(bytes, sizeOf(type, bits)) >> BigInt(bits?.offset ?? 0);
      const width = bits?.size ?? 8 * type.size;
      const value = "signed" in type && type.signed ? BigInt.asIntN(width, raw) : BigInt.asUintN(width, raw);
      if (type.kind === "boolean") return value !== 0n;
      return type.size > LARGEST_NUMBER_SIZE ? value : Number(value);
    }
  }
}

/** Puts the value at the start of `bytes`. Fields and elements that it leaves out keep their bytes. */
export function encode(type: CType, value: unknown, bytes: Uint8Array, bits?: Bits): void {
  if (type.kind === "void") return;
  if (type.kind === "array") encodeArray(type, value, bytes);
  else if ("members" in type) encodeStruct(type, value, bytes);
  else if (type.kind === "float") encodeFloat(type, value, bytes);
  else if (type.kind === "opaque") throw mismatch(type, value);
  else encodeInteger(type, value, bytes, bits);
}

/** With the NUL that ends it. */
export function cString(text: string): Uint8Array {
  return new TextEncoder().encode(`${text}\0`);
}

export function mismatch(type: CType, value: unknown): InputError {
  const shown = inspect(value, { breakLength: Number.POSITIVE_INFINITY, compact: true, maxArrayLength: 4, depth: 1 });
  return new InputError(`${shown} does not fit ${type.name}`);
}

function encodeArray(type: ArrayType, value: unknown, bytes: Uint8Array): void {
  const { element, length } = type;
  const items = typeof value === "string" && isByte(element) ? cString(value) : value;
  const isList = Array.isArray(items) || (ArrayBuffer.isView(items) && "length" in items);
  const list = items as ArrayLike<unknown>;
  if (!isList || list.length > length) throw mismatch(type, value);
  for (let index = 0; index < list.length; index++) encode(element, list[index], bytes.subarray(index * element.size));
}

function encodeStruct(type: StructType, value: unknown, bytes: Uint8Array): void {
  if (!isRecord(value) || ArrayBuffer.isView(value)) throw mismatch(type, value);
  for (const [name, field] of Object.entries(value)) {
    const member = memberOf(type, name);
    encode(member.type, field, bytes.subarray(member.offset), member.bits);
  }
}

function encodeFloat(type: CType, value: unknown, bytes: Uint8Array): void {
  if (typeof value !== "number") throw mismatch(type, value);
  if (type.size === 4) viewOf(bytes).setFloat32(0, value, true);
  else viewOf(bytes).setFloat64(0, value, true);
}

/** As in C, -1 serves for an unsigned type and 0xFF for a signed one. Bits that would be lost are a mistake. */
function encodeInteger(type: CType, value: unknown, bytes: Uint8Array, bits?: Bits): void {
  const integer = integerOf(type, value);
  const width = bits?.size ?? 8 * type.size;
  const unsigned = BigInt.asUintN(width, integer);
  if (unsigned !== integer && BigInt.asIntN(width, integer) !== integer) throw mismatch(type, value);
  const size = sizeOf(type, bits);
  let raw = unsigned;
  if (bits) {
    const mask = BigInt.asUintN(width, -1n) << BigInt(bits.offset);
    raw = (integerIn(bytes, size) & ~mask) | (unsigned << BigInt(bits.offset));
  }
  for (let index = 0; index < size; index++, raw >>= 8n) bytes[index] = Number(raw & 0xffn);
}

function integerOf(type: CType, value: unknown): bigint {
  if (typeof value === "bigint" || typeof value === "boolean") return BigInt(value);
  if (typeof value === "number" && Number.isSafeInteger(value)) return BigInt(value);
  if (value === null && type.kind === "pointer") return 0n;
  if (typeof value !== "string" || type.kind !== "enum") throw mismatch(type, value);
  const named = type.values.get(value);
  if (named !== undefined) return BigInt(named);
  throw new InputError(`${type.name} has no value "${value}"${didYouMean(value, type.values.keys())}`);
}

function integerIn(bytes: Uint8Array, size: number): bigint {
  let value = 0n;
  for (let index = size - 1; index >= 0; index--) value = (value << 8n) | BigInt(bytes[index]);
  return value;
}

function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}
