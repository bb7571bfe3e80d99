import fc from "fast-check";
import { expect, it } from "vitest";
import { InputError } from "../../core/input-error.js";
import { decode, encode } from "./plain-data.js";

it("keeps what a message between threads keeps", () => {
  const data = fc.anything({ withBigInt: true, withMap: true, withSet: true, withTypedArray: true, maxDepth: 3 });
  fc.assert(
    fc.property(
      data.filter((value) => !fc.stringify(value).includes("Clamped")),
      (value) => {
        expect(decode(encode(value))).toStrictEqual(structuredClone(value));
      },
    ),
    { numRuns: 500 },
  );
});

it("keeps odd numbers, undefined, and arrays that look like tags", () => {
  const value = {
    odd: [-0, Number.NaN, Number.POSITIVE_INFINITY],
    none: undefined,
    tags: [["same", 0], ["undefined"]],
  };
  expect(decode(encode(value))).toStrictEqual(value);
});

it("keeps one object one object", () => {
  const event = { bytes: Uint8Array.of(1) };
  const [first, copy, again] = decode(encode([event, { ...event }, event])) as (typeof event)[];
  expect(again).toBe(first);
  expect(copy).not.toBe(first);
  expect(copy.bytes).toBe(first.bytes);
});

it("sends only the bytes that a view shows", () => {
  expect(encode(Buffer.from("hidden text").subarray(7))).toBe(`["Uint8Array","${btoa("text")}"]`);
});

it.each([
  "",
  "[]",
  '["Function","1"]',
  '["array",[["same",0]]]',
  '["Float64Array","AA=="]',
  `${'{"a":'.repeat(99)}1${"}".repeat(99)}`,
])("refuses damaged text %#", (text) => expect(() => decode(text)).toThrow(InputError));
