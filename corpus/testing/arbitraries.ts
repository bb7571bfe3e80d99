import fc from "fast-check";
import {
  CAN_FAULTS,
  type CanEvent,
  CHIP_FAULTS,
  I2C_FAULTS,
  type InputEvent,
  MEMORY_FAULTS,
} from "../../core/inputs/events.js";
import { type Case, ORIGINS, START_RESET_CAUSES, sortedByTime } from "../case.js";
import { MAX_DURATION, MAX_WORD } from "../limits.js";

const between = (min: number, max: number) => fc.integer({ min, max });
const optional = <Value>(value: fc.Arbitrary<Value>) => fc.option(value, { nil: undefined });
const oneOf = fc.constantFrom;
const at = between(0, MAX_DURATION);
const yes = optional(fc.constant(true));
const bytes = fc.oneof(
  fc.uint8Array(),
  fc.string().map((text) => new TextEncoder().encode(text)),
);

export const canEvents: fc.Arbitrary<CanEvent> = fc
  .record({ at, unit: between(1, 2), id: between(0, 0x1fff_ffff), extended: fc.boolean(), remote: fc.boolean() })
  .chain((frame) =>
    fc.tuple(between(0, 15), fc.uint8Array({ minLength: 8, maxLength: 8 })).map(([dlc, data]) => ({
      ...frame,
      kind: "can" as const,
      id: frame.extended ? frame.id : frame.id & 0x7ff,
      dlc,
      bytes: data.slice(0, frame.remote ? 0 : dlc),
    })),
  );

const error = optional(oneOf("framing", "parity", "break"));
const volts = fc.double({ min: 0, max: 5, noNaN: true });
const events: fc.Arbitrary<InputEvent> = fc.oneof(
  fc.record({ kind: oneOf("uart"), at, unit: between(1, 6), bytes, error, ninthBit: yes, paced: yes }),
  fc.tuple(canEvents, yes).map(([frame, paced]) => ({ ...frame, paced })),
  fc.record({ kind: oneOf("adc"), at, channel: between(0, 47), scale: oneOf("code"), level: between(0, 4095) }),
  fc.record({ kind: oneOf("adc"), at, channel: between(0, 47), scale: oneOf("volts"), level: volts }),
  fc.record({ kind: oneOf("pin"), at, pin: oneOf("RA0", "RJ4", "RK15"), level: oneOf(0, 1) }),
  fc.record({ kind: oneOf("spi", "i2c"), at, unit: between(1, 5), bytes }),
  fc.record({
    kind: oneOf("i2c-transfer"),
    at,
    unit: between(1, 5),
    address: between(0, 1023),
    bytes,
    readCount: between(0, 300),
  }),
  fc.record({ kind: oneOf(...CHIP_FAULTS), at }),
  fc.record({ kind: oneOf(...MEMORY_FAULTS), at, address: between(0, MAX_WORD), bit: between(0, 7) }),
  fc.record({ kind: oneOf(...CAN_FAULTS), at, unit: between(1, 2), count: between(1, 300) }),
  fc.record({ kind: oneOf(...I2C_FAULTS), at, unit: between(1, 5), duration: at }),
);

export const cases: fc.Arbitrary<Case> = fc.record({
  origin: oneOf(...ORIGINS),
  events: fc.array(events).map(sortedByTime),
  duration: optional(at),
  seed: optional(fc.maxSafeNat()),
  start: optional(
    fc.record({ resetCause: optional(oneOf(...START_RESET_CAUSES)), coreTimer: optional(between(0, MAX_WORD)) }),
  ),
});

/** A good file with a few pieces cut out or put in, which gets further into a reader than noise does. */
export function damaged(sample: Uint8Array): fc.Arbitrary<Uint8Array> {
  const telling = oneOf(...'"\\{}[],;:#-.e09\n ', "null", "1e999", '"__proto__"', "constructor");
  const insert = fc.oneof(
    fc.uint8Array({ maxLength: 4 }),
    telling.map((text) => Buffer.from(text)),
  );
  const edit = fc.tuple(fc.noBias(fc.nat(sample.length)), fc.nat(4), insert);
  return fc
    .array(edit, { minLength: 1, maxLength: 3 })
    .map((edits) =>
      edits.reduce(
        (bytes, [start, length, piece]) =>
          Buffer.concat([bytes.subarray(0, start), piece, bytes.subarray(start + length)]),
        sample,
      ),
    );
}
