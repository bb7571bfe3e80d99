import type { InputEvent } from "../../core/inputs/events.js";
import type { InputSource } from "../../core/inputs/sources.js";
import type { Case } from "../../corpus/case.js";
import { MAX_CAN_BYTES, MAX_CAN_DLC, MAX_EXTENDED_CAN_ID, MAX_STANDARD_CAN_ID } from "../../corpus/limits.js";
import { sourceOf } from "../../corpus/mutators/mutator.js";
import { asciiOf, isMessage, spliced, withBytes } from "../../corpus/payload.js";
import { firstOf, type Label, lastOf, Offset, type Place, type Units, widthOf } from "./labels.js";

/** A number in a case that can be given another value. */
export interface Field {
  readonly value: number;
  /** All ones: values are taken modulo one more than it. */
  readonly mask: number;
  set(value: number): Case;
}

const MAX_DIGITS = 10;

export function withEvent(testCase: Case, index: number, event: InputEvent): Case {
  return { ...testCase, events: testCase.events.with(index, event) };
}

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

function decimalAround(testCase: Case, { event, offset }: Place): Field[] {
  const bytes = bytesOf(testCase, event);
  const isDigit = (at: number): boolean => bytes[at] >= 0x30 && bytes[at] <= 0x39;
  let [start, end] = [offset, offset];
  while (isDigit(end)) end++;
  while (end > offset && isDigit(start - 1)) start--;
  if (end === start || end - start > MAX_DIGITS) return [];
  const value = Number(String.fromCharCode(...bytes.subarray(start, end))) >>> 0;
  const set = (other: number): Case =>
    patched(testCase, { event, offset: start }, end - start, asciiOf(`${other >>> 0}`));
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
