// A checksum is a comparison that every change to a message breaks. Once it is known how to mend it, every mutation
// of the message can get past it.

import { wireOf } from "../../core/inputs/events.js";
import type { Case } from "../../corpus/case.js";
import type { Comparison } from "./comparison.js";
import { ENCODINGS, type Encoding, lastMatch } from "./encodings.js";
import { bytesOf, type Field, hexadecimalAt, integerAt, patched } from "./fields.js";
import { type Subject, substitutions } from "./guesses.js";
import { firstOf, lastOf, NO_LABEL, type Place, widthOf } from "./labels.js";
import type { Measure } from "./measure.js";

export interface Checksum {
  readonly pc: number;
  readonly wire: string;
  readonly mend: Mend;
}

/** `back` counts from the last byte that the firmware has taken to the checksum's last. */
type Mend =
  /** One operand stands in the message, and is replaced by the other. */
  | { readonly kind: "stored"; readonly side: number; readonly encoding: Encoding }
  /** The message's bytes must add up. */
  | { readonly kind: "sum"; readonly format: Format; readonly back: number; readonly sign: number }
  /** A CRC or XOR over the message and its checksum: flipping bit n of the checksum flips `columns[n]`. */
  | { readonly kind: "linear"; readonly format: Format; readonly back: number; readonly columns: readonly number[] };

/** So many bytes, as they are or in hexadecimal digits. */
interface Format {
  readonly size: number;
  readonly isText: boolean;
}

const MIN_COVERED_UNITS = 3;
const MAX_TRAILER_SIZE = 4;
const FORMATS: readonly Format[] = [1, 2, 4].flatMap((size) => [true, false].map((isText) => ({ size, isText })));

/** A test for equality has failed, between two parts of the input or over a stretch of it. */
export function mayBeChecksum({ relation, values, labels, newest }: Comparison): boolean {
  const areBothInput = labels[0] !== NO_LABEL && labels[1] !== NO_LABEL;
  const isOverStretch = Math.max(widthOf(labels[0]), widthOf(labels[1])) >= MIN_COVERED_UNITS;
  return relation === "equal" && values[0] !== values[1] && newest !== NO_LABEL && (areBothInput || isOverStretch);
}

/** How to mend a failed comparison, if it is a checksum. Each way is tried out before it is believed. */
export function learnChecksum(subject: Subject, comparison: Comparison, measure: Measure): Checksum | undefined {
  const { pc, values, labels, newest } = comparison;
  if (!mayBeChecksum(comparison)) return undefined;
  const taken = subject.units.placeOf(lastOf(newest));
  const wire = wireOf(subject.testCase.events[taken.event]);
  const isMet = (mended: Case | undefined): boolean => {
    const after = mended && measure(mended);
    return after !== undefined && after[0] === after[1];
  };

  const later = lastOf(labels[0]) - lastOf(labels[1]) || firstOf(labels[0]) - firstOf(labels[1]);
  const last = later > 0 ? 0 : 1;
  for (const side of labels[1 - last] === NO_LABEL ? [last] : [last, 1 - last]) {
    const found = substitutions(subject, labels[side], values[side], values[1 - side]);
    // A number of the input that must equal a constant is a plain comparison.
    if (found.length > 0 && labels[1 - side] === NO_LABEL) return undefined;
    const encoding = found.find(({ testCase }) => isMet(testCase))?.encoding;
    if (encoding) return { pc, wire, mend: { kind: "stored", side, encoding } };
  }
  for (const mend of residues(subject, comparison, last, measure)) {
    if (isMet(mendChecksum(subject.testCase, { pc, wire, mend }, values, taken))) return { pc, wire, mend };
  }
  return undefined;
}

/** Ways in which the last bytes of one operand's input may bring it to any value. */
function* residues(
  subject: Subject,
  { values, labels, newest }: Comparison,
  side: number,
  measure: Measure,
): Generator<Mend> {
  const back = lastOf(newest) - lastOf(labels[side]);
  const end = subject.units.placeOf(lastOf(labels[side]));
  // Firmware that lags far behind its input would be elsewhere in another case.
  if (back < 0 || back > MAX_TRAILER_SIZE) return;
  for (const format of FORMATS) {
    const field = checksumBefore(subject.testCase, end, format);
    const flips = field ? Array.from({ length: 8 * format.size }, (_, bit) => field.set(field.value ^ (1 << bit))) : [];
    const columns: number[] = [];
    for (const flipped of flips) {
      const after = measure(flipped);
      if (!after) break;
      columns.push(after[0] ^ after[1] ^ values[0] ^ values[1]);
    }
    // Every bit of a checksum counts. A test of one bit in the middle of computing it is something else.
    const counts = (column: number, bit: number): boolean => solveLinear(columns.slice(0, bit), column) === undefined;
    if (columns.length < 8 * format.size || !columns.every(counts)) continue;
    // A sum passes for linear by chance, but its bits carry.
    const carries = columns.some((column, bit) => column !== 1 << bit && (column & -column) === 1 << bit);
    if (format.size === 1 && carries) yield* [1, -1].map((sign): Mend => ({ kind: "sum", format, back, sign }));
    yield { kind: "linear", format, back, columns };
  }
}

/** The number that ends at a place. */
function checksumBefore(testCase: Case, end: Place, { size, isText }: Format): Field | undefined {
  const length = isText ? 2 * size : size;
  const place = { ...end, offset: end.offset + 1 - length };
  if (place.offset < 0) return undefined;
  return isText ? hexadecimalAt(testCase, place, length) : integerAt(testCase, place, size);
}

/** `taken` is the last byte that the firmware had taken when the comparison failed with these values. */
export function mendChecksum(
  testCase: Case,
  { mend }: Checksum,
  values: readonly number[],
  taken: Place,
): Case | undefined {
  if (mend.kind === "stored") {
    const [present, wanted] = [mend.side, 1 - mend.side].map((side) => ENCODINGS[mend.encoding](values[side]));
    const offset = present ? lastMatch(bytesOf(testCase, taken.event), present, 0, taken.offset + 1) : -1;
    return present && wanted && offset >= 0
      ? patched(testCase, { ...taken, offset }, present.length, wanted)
      : undefined;
  }
  const field = checksumBefore(testCase, { ...taken, offset: taken.offset - mend.back }, mend.format);
  if (!field) return undefined;
  if (mend.kind === "sum") return field.set(field.value + mend.sign * (values[1] - values[0]));
  const flips = solveLinear(mend.columns, values[0] ^ values[1]);
  return flips === undefined ? undefined : field.set(field.value ^ flips);
}

/** Which of the columns give `target` when XORed, as a mask: Gaussian elimination over two elements. */
export function solveLinear(columns: readonly number[], target: number): number | undefined {
  const basis = new Map<number, { column: number; mask: number }>();
  const reduced = (start: number, startMask: number): { column: number; mask: number } => {
    let [column, mask] = [start, startMask];
    for (let pivot = basis.get(Math.clz32(column)); pivot; pivot = basis.get(Math.clz32(column))) {
      column ^= pivot.column;
      mask ^= pivot.mask;
    }
    return { column, mask };
  };
  columns.forEach((column, bit) => {
    const row = reduced(column, 1 << bit);
    if (row.column !== 0) basis.set(Math.clz32(row.column), row);
  });
  const { column, mask } = reduced(target, 0);
  return column === 0 ? mask : undefined;
}
