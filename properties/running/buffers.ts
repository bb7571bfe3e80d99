import type { CType } from "../../core/image/c-types.js";
import { isRecord } from "../../corpus/documents/document.js";
import { arrayType, cString, decode, encode, integerType, mismatch } from "../../harness/view/c-values.js";

/** What a pointer argument points at. */
export interface Pointee {
  readonly bytes: Uint8Array;
  /** Puts what the function has left there into the user's value. */
  update(bytes: Uint8Array): void;
}

/** Undefined where the value is passed as it is. */
export function pointeeOf(type: CType, value: unknown): Pointee | undefined {
  if (type.kind !== "pointer") return undefined;
  if (typeof value === "string") return { bytes: cString(value), update: () => {} };
  if (ArrayBuffer.isView(value)) {
    const bytes = new Uint8Array(value.buffer, value.byteOffset, value.byteLength);
    return { bytes, update: (left) => bytes.set(left) };
  }
  if (!Array.isArray(value) && !isRecord(value)) return undefined;
  const element = type.target.kind === "void" ? integerType(1, false) : type.target;
  if (element.size === 0) throw mismatch(type, value);
  const whole = Array.isArray(value) ? arrayType(element, value.length) : element;
  const bytes = new Uint8Array(whole.size);
  encode(whole, value, bytes);
  return { bytes, update: (left) => Object.isFrozen(value) || Object.assign(value, decode(whole, left)) };
}
