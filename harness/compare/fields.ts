import type { InputEvent } from "../../core/inputs/events.js";
import type { InputSource } from "../../core/inputs/sources.js";
import { type Case, withEvent } from "../../corpus/case.js";
import { MAX_CAN_BYTES, MAX_CAN_DLC, MAX_EXTENDED_CAN_ID, MAX_STANDARD_CAN_ID } from "../../corpus/limits.js";
import { sourceOf } from "../../corpus/mutators/mutator.js";
import { asciiOf, isDigit, isMessage, spliced, withBytes } from "../../corpus/payload.js";
import { firstOf, type Label, lastOf, Offset, type Place, type Units, widthOf } from "./labels.js";

/** A number in a case that can be given another value. */
export interface Field {
  readonly value: number;
  /** All ones: values are taken modulo one more than it. */
  readonly mask: number;
  set(value: number): Case;
}

const MAX_DIGITS = 10;
const HEX_WIDTHS = [2, 4, 8];
const MINUS = 0x2d;

export function bytesOf(testCase: Case, event: number): Uint8Array {
  const message = testCase.events[event];
  return isMessage(message) ? message.bytes : new Uint8Array(0);
}

/** The case with `removed` bytes from a place on replaced. */
export function patched(testCase: Case, { event, offset }: Place, removed: number, bytes: ArrayLike<number>): Case {
  const message = testCase.events[event];
  return isMessage(message)
    ? withEvent(testCase, event, withBytes(message, spliced(message.bytes, offset, removed, bytes)))
    : testCase;
}

/** The numbers that a value with this label may have been computed from. */
export function fieldsOf(testCase: Case, units: Units, label: Label, sources: readonly InputSource[]): Field[] {
  const width = widthOf(label);
  const numbers =
    width <= 4 ? Array.from({ length: width }, (_, back) => lastOf(label) - back) : [lastOf(label), firstOf(label)];
  const places = numbers.map((unit) => units.placeOf(unit));
  const [last, first] = [places[0], places[places.length - 1]];
  const isInteger = width > 1 && width <= 4 && first.event === last.event && first.offset >= 0;
  return [
    ...(isInteger ? [false, true].map((isBigEndian) => integerAt(testCase, first, width, isBigEndian)) : []),
    ...decimalAround(testCase, last),
    ...hexadecimalsAt(testCase, first, last, width),
    ...places.flatMap((place) => unitAt(testCase, place, sources)),
  ];
}

export function integerAt(testCase: Case, place: Place, size: number, isBigEndian = false): Field {
  const shifts = Array.from({ length: size }, (_, index) => 8 * (isBigEndian ? size - 1 - index : index));
  const bytes = bytesOf(testCase, place.event);
  return {
    value: shifts.reduce((value, shift, index) => value | (bytes[place.offset + index] << shift), 0) >>> 0,
    mask: 2 ** (8 * size) - 1,
    set: (value) =>
      patched(
        testCase,
        place,
        size,
        shifts.map((shift) => value >> shift),
      ),
  };
}

/** Undefined unless so many hexadecimal digits stand there. */
export function hexadecimalAt(testCase: Case, place: Place, digits: number): Field | undefined {
  const bytes = bytesOf(testCase, place.event);
  const text = place.offset < 0 ? "" : String.fromCharCode(...bytes.subarray(place.offset, place.offset + digits));
  if (text.length < digits || /[^\da-f]/i.test(text)) return undefined;
  const mask = 2 ** (4 * digits) - 1;
  const write = (value: number): string => ((value & mask) >>> 0).toString(16).padStart(digits, "0");
  const inCase = (written: string): string => (/[a-f]/.test(text) ? written : written.toUpperCase());
  return {
    value: Number.parseInt(text, 16),
    mask,
    set: (value) => patched(testCase, place, digits, asciiOf(inCase(write(value)))),
  };
}

/** Those that end at the last unit of a label, and those that begin at its first. */
function hexadecimalsAt(testCase: Case, first: Place, last: Place, width: number): Field[] {
  return HEX_WIDTHS.filter((digits) => digits <= width).flatMap((digits) => {
    const places = [{ ...last, offset: last.offset + 1 - digits }, ...(digits < width ? [first] : [])];
    return places.flatMap((place) => hexadecimalAt(testCase, place, digits) ?? []);
  });
}

function decimalAround(testCase: Case, { event, offset }: Place): Field[] {
  const bytes = bytesOf(testCase, event);
  let [start, end] = [offset, offset];
  while (isDigit(bytes[end])) end++;
  while (end > offset && isDigit(bytes[start - 1])) start--;
  if (end === start || end - start > MAX_DIGITS) return [];
  if (bytes[start - 1] === MINUS) start--;
  const value = Number(String.fromCharCode(...bytes.subarray(start, end))) >>> 0;
  // What is just below 2^32 is far likelier to be read as a negative number.
  const write = (other: number): string => `${other >> 24 === -1 ? other | 0 : other >>> 0}`;
  const set = (other: number): Case => patched(testCase, { event, offset: start }, end - start, asciiOf(write(other)));
  return [{ value, mask: 2 ** 32 - 1, set }];
}

function unitAt(testCase: Case, place: Place, sources: readonly InputSource[]): Field[] {
  if (place.offset >= 0) return [integerAt(testCase, place, 1)];
  const event = testCase.events[place.event];
  const field = (value: number, mask: number, change: (other: number) => InputEvent): Field[] => [
    { value, mask, set: (other) => withEvent(testCase, place.event, change(other & mask)) },
  ];
  if (event.kind === "can" && place.offset === Offset.canId) {
    return field(event.id, event.extended ? MAX_EXTENDED_CAN_ID : MAX_STANDARD_CAN_ID, (id) => ({ ...event, id }));
  }
  if (event.kind === "can") {
    const padded = spliced(event.bytes, event.bytes.length, 0, new Uint8Array(MAX_CAN_BYTES));
    const lengthOf = (dlc: number): number => (event.remote ? 0 : Math.min(dlc, MAX_CAN_BYTES));
    return field(event.dlc, MAX_CAN_DLC, (dlc) => ({ ...event, dlc, bytes: padded.slice(0, lengthOf(dlc)) }));
  }
  const source = sourceOf(event, sources);
  if (event.kind !== "adc" || event.scale !== "code" || source?.kind !== "adc") return [];
  return field(event.level, source.maxCode, (level) => ({ ...event, level }));
}
