// Changes to a case that may turn a comparison the other way, worked out without running anything.

import type { InputSource } from "../../core/inputs/sources.js";
import type { Case } from "../../corpus/case.js";
import { endOfLine } from "../../corpus/payload.js";
import type { Comparison, Expectation } from "./comparison.js";
import { ENCODINGS, type Encoding, lastMatch } from "./encodings.js";
import { bytesOf, type Field, fieldsOf, patched } from "./fields.js";
import { firstOf, type Label, lastOf, NO_LABEL, Units, widthOf } from "./labels.js";

/** A case, and what it takes to reason about its comparisons. */
export interface Subject {
  readonly testCase: Case;
  readonly units: Units;
  readonly sources: readonly InputSource[];
}

/** A number of the input is an operand as it stands, and is replaced. */
export interface Substitution {
  readonly testCase: Case;
  readonly encoding: Encoding;
}

const BINARY_LENGTHS = [2, 4, 8, 16];
const MAX_PADDING = 300;
/** It is at home in binary, text and hexadecimal alike. */
const DIGIT_ONE = 0x31;
const MAX_SHIFTED_GUESSES = 3;
/** The longest number in text. */
const MAX_ENCODED_WIDTH = 11;

export function subjectOf(testCase: Case, sources: readonly InputSource[]): Subject {
  return { testCase, units: new Units(testCase.events), sources };
}

/** The likeliest first. */
export function guessesFor(subject: Subject, { relation, values, labels, expectation }: Comparison): Case[] {
  const sides = relation === "switch" ? [] : [0, 1].filter((side) => labels[side] !== NO_LABEL);
  const lists = sides.flatMap((side) => {
    const [value, other] = [values[side], values[1 - side]];
    const targets = relation === "equal" ? [other] : [other, other - 1, other + 1];
    return targets
      .filter((target) => target !== value)
      .map((target) => guessesTowards(subject, labels[side], value, target));
  });
  return [...(expectation ? fromExpectation(subject, expectation) : []), ...interleaved(lists)];
}

function guessesTowards(subject: Subject, label: Label, value: number, target: number): Case[] {
  const substituted = substitutions(subject, label, value, target);
  if (substituted.length > 0) {
    const { event } = subject.units.placeOf(lastOf(label));
    return [...substituted.map(({ testCase }) => testCase), ...padded(substituted[0], event, target - value)];
  }
  const fields = fieldsOf(subject.testCase, subject.units, label, subject.sources);
  return interleaved(fields.map((field) => adjustments(field, value, target).map(field.set)));
}

/** A number that has grown a little may be a length, which needs as many more bytes behind it. */
function padded({ testCase, encoding }: Substitution, event: number, growth: number): Case[] {
  if (growth <= 0 || growth > MAX_PADDING || testCase.events[event].kind === "can") return [];
  const bytes = bytesOf(testCase, event);
  const isText = encoding.startsWith("hex");
  const padding = new Uint8Array(isText ? 2 * growth : growth).fill(DIGIT_ONE);
  return [patched(testCase, { event, offset: isText ? endOfLine(bytes) : bytes.length }, 0, padding)];
}

/** The first of each list, then the second of each, and so on. */
function interleaved<Item>(lists: readonly Item[][]): Item[] {
  const longest = Math.max(0, ...lists.map((list) => list.length));
  return Array.from({ length: longest }, (_, place) => lists.flatMap((list) => list.slice(place, place + 1))).flat();
}

/** The expected bytes, if they look like a string. */
export function stringOf({ bytes }: Expectation): Uint8Array | undefined {
  const length = bytes.indexOf(0);
  return length > 0 ? bytes.slice(0, length) : undefined;
}

function fromExpectation({ testCase, units }: Subject, expectation: Expectation): Case[] {
  const { bytes, unit, extent, isPastEnd } = expectation;
  const place = units.placeOf(unit);
  if (place.offset < 0) return [];
  const text = stringOf(expectation);
  if (isPastEnd) return text ? [patched(testCase, { ...place, offset: place.offset + 1 }, 0, text)] : [];
  const replacing = text
    ? [...new Set([extent, 0, text.length])].map((removed) => patched(testCase, place, removed, text))
    : [];
  // The expected string ends here, and the input goes on.
  const ending = bytes[0] === 0 && extent > 0 ? [patched(testCase, place, extent, [])] : [];
  const lengths = BINARY_LENGTHS.filter(
    (length) => length > (text?.length ?? 0) || !text?.every((byte) => byte < 0x80),
  );
  return [
    ...replacing,
    ...ending,
    ...lengths.map((length) => patched(testCase, place, length, bytes.subarray(0, length))),
  ];
}

export function substitutions(
  { testCase, units }: Subject,
  label: Label,
  value: number,
  target: number,
): Substitution[] {
  const [first, last] = [units.placeOf(firstOf(label)), units.placeOf(lastOf(label))];
  if (widthOf(label) > MAX_ENCODED_WIDTH || last.offset < 0) return [];
  const bytes = bytesOf(testCase, last.event);
  const found: Substitution[] = [];
  for (const encoding of Object.keys(ENCODINGS) as Encoding[]) {
    const [present, wanted] = [ENCODINGS[encoding](value), ENCODINGS[encoding](target)];
    if (!present || !wanted) continue;
    const offset = lastMatch(bytes, present, first.event === last.event ? first.offset : 0, last.offset + 1);
    if (offset >= 0) found.push({ encoding, testCase: patched(testCase, { ...last, offset }, present.length, wanted) });
  }
  return found.slice(0, 3);
}

/** Values for a field, if the operand is the field plus or minus something, or some of its bits. */
function adjustments({ value: present, mask }: Field, value: number, target: number): number[] {
  const difference = target - value;
  const used = -1 >>> Math.clz32(value | target);
  const shifted: number[] = [];
  for (let shift = 1; shift < 32; shift++) {
    if (mask >>> shift !== 0 && ((present >>> shift) & used) === value)
      shifted.push(present ^ ((value ^ target) << shift));
    else if (present !== 0 && ((value >>> shift) & mask) === present) shifted.unshift(target >>> shift);
  }
  const nibbles = shifted.length > MAX_SHIFTED_GUESSES ? [present ^ ((value ^ target) << 4)] : [];
  const all = [
    present + difference,
    present - difference,
    present ^ value ^ target,
    ...nibbles,
    ...shifted.slice(0, MAX_SHIFTED_GUESSES),
  ];
  return [...new Set(all.map((each) => (each & mask) >>> 0))].filter((each) => each !== present);
}
