// Ways to make a case simpler. Each step makes it strictly so, which is why shrinking ends.

import { type InputEvent, wireOf } from "../../core/inputs/events.js";
import { type Case, withEvent } from "../case.js";
import { shift } from "../mutators/mutator.js";
import { isMessage, isPrintable, type Message, sizeOf, spliced, withBytes } from "../payload.js";

/** Simpler cases, the boldest first. They are made on demand, as most are never tried. */
export type Step = (testCase: Case) => (() => Case)[];

const NOTHING = new Uint8Array(0);
const PLAIN_LETTER = 0x61;
/** A length field lies this near the start of a message. */
const HEADER_SIZE = 8;
const FLOOD_SIZE = 128;
const MANY_MESSAGES = 32;
const MANY_BYTES = 2048;

/** A message whose ends the receiver cannot see. */
const isStream = (event: InputEvent): event is Message =>
  isMessage(event) && event.kind !== "can" && event.kind !== "i2c-transfer";

/** Halves, quarters and so on of a length, down to single items, from the back. */
function pieces(length: number): { start: number; size: number }[] {
  const result = [];
  for (let size = length; size >= 1; size = size === 1 ? 0 : Math.ceil(size / 2)) {
    // Short pieces are tried at every place, since units such as a two-byte escape lie anywhere.
    const stride = size <= 3 ? 1 : size;
    const starts = Array.from({ length: Math.ceil((length - size) / stride) + 1 }, (_, back) =>
      Math.max(0, length - size - back * stride),
    );
    // A flood is the same all along, so its ends and its middle stand for the rest.
    const isSampled = length > FLOOD_SIZE && starts.length > 5;
    const tried = isSampled ? [0, 1, starts.length >> 1, -2, -1].map((place) => starts.at(place) ?? 0) : starts;
    result.push(...tried.map((start) => ({ start, size })));
  }
  return result;
}

function forEachMessage(simpler: (message: Message) => (() => Uint8Array)[]): Step {
  return (testCase) =>
    testCase.events.flatMap((event, index) =>
      isMessage(event)
        ? simpler(event).map((bytes) => () => withEvent(testCase, index, withBytes(event, bytes())))
        : [],
    );
}

export const dropEvents: Step = (testCase) =>
  pieces(testCase.events.length).map(({ start, size }) => () => ({
    ...testCase,
    events: testCase.events.toSpliced(start, size),
  }));

export const dropBytes: Step = forEachMessage(({ bytes, kind }) =>
  pieces(bytes.length)
    .filter(({ size }) => size < bytes.length || kind === "can")
    .map(
      ({ start, size }) =>
        () =>
          spliced(bytes, start, size, NOTHING),
    ),
);

/** Drops bytes, and takes their number off an earlier byte that may be the length. */
export const shortenField: Step = forEachMessage(({ bytes, kind }) =>
  [...bytes.subarray(0, kind === "can" ? 0 : HEADER_SIZE).entries()].flatMap(([field, length]) =>
    [16, 4, 1]
      .map((size) => ({ size, start: field + Math.max(1, length - size) }))
      .filter(({ size, start }) => size <= length && start + size <= bytes.length)
      .map(
        ({ size, start }) =>
          () =>
            spliced(bytes, start, size, NOTHING).with(field, length - size),
      ),
  ),
);

export const dropStartConditions: Step = ({ start, seed, duration, ...rest }) => [
  ...(start ? [() => ({ ...rest, seed, duration })] : []),
  ...(seed ? [() => ({ ...rest, start, duration })] : []),
  ...(duration === undefined ? [] : [() => ({ ...rest, start, seed })]),
];

/** Joins two messages that follow each other on one wire. */
export const joinMessages: Step = (testCase) =>
  testCase.events.flatMap((first, index) => {
    const second = testCase.events.at(index + 1);
    if (!second || !isStream(first) || !isMessage(second) || wireOf(first) !== wireOf(second)) return [];
    const joined = withBytes(first, spliced(first.bytes, first.bytes.length, 0, second.bytes));
    return [() => ({ ...testCase, events: testCase.events.toSpliced(index, 2, joined) })];
  });

/** A flood in many messages costs many tries, and in one message few. */
export const joinFlood: Step = (testCase) => {
  const { events } = testCase;
  const last = events.findLast(isStream);
  const parts = events.filter(isStream).filter((event) => last && wireOf(event) === wireOf(last));
  if (parts.length <= MANY_MESSAGES || sizeOf(parts) <= MANY_BYTES) return [];
  const joined = withBytes(parts[0], Uint8Array.from(parts.flatMap(({ bytes }) => [...bytes])));
  const later = new Set<InputEvent>(parts.slice(1));
  const rest = events.with(events.indexOf(parts[0]), joined).filter((event) => !later.has(event));
  return [() => ({ ...testCase, events: rest })];
};

/** Text becomes letters, anything else zeros. */
export const plainBytes: Step = forEachMessage(({ bytes }) => {
  const isText = bytes.filter(isPrintable).length >= 0.75 * bytes.length;
  const isPlain = (byte: number): boolean => byte === 0 || byte === PLAIN_LETTER;
  const afterHeaders = Array.from({ length: bytes.length > FLOOD_SIZE ? 4 * HEADER_SIZE : 0 }, (_, start) => ({
    start,
    size: bytes.length - start,
  }));
  return [...afterHeaders, ...pieces(bytes.length)]
    .filter(({ start, size }) => !bytes.subarray(start, start + size).every(isPlain))
    .map(
      ({ start, size }) =>
        () =>
          bytes.slice().fill(isText ? PLAIN_LETTER : 0, start, start + size),
    );
});

/** Smaller numbers, the smallest and roundest first. */
function smaller(value: number): number[] {
  const round = [1e12, 1e9, 1e6, 1e3, 100, 10]
    .map((unit) => value - (value % unit))
    .filter((each) => each >= value / 2);
  const half = Math.floor(value / 2);
  const roundHalf = Number(half.toPrecision(1));
  return [...new Set([0, roundHalf, ...round.slice(0, 3)])].filter((each) => each < value);
}

function plainerEvents(event: InputEvent): InputEvent[] {
  const plainer: InputEvent[] = [];
  for (const flag of ["paced", "error", "ninthBit"]) {
    const { [flag]: value, ...rest } = event as unknown as Record<string, unknown>;
    if (value) plainer.push(rest as unknown as InputEvent);
  }
  if (event.kind === "can" && event.dlc > 9) plainer.push({ ...event, dlc: 9 });
  if (event.kind === "can" && event.dlc > 8) plainer.push({ ...event, dlc: 8 });
  if (event.kind === "adc" && event.scale === "code")
    plainer.push(...smaller(event.level).map((level) => ({ ...event, level })));
  if ("count" in event) plainer.push(...smaller(event.count - 1).map((fewer) => ({ ...event, count: fewer + 1 })));
  if ("readCount" in event) plainer.push(...smaller(event.readCount).map((readCount) => ({ ...event, readCount })));
  if ("duration" in event) plainer.push(...smaller(event.duration).map((duration) => ({ ...event, duration })));
  return plainer;
}

export const plainEvents: Step = (testCase) =>
  testCase.events.flatMap((event, index) =>
    plainerEvents(event).map((plainer) => () => withEvent(testCase, index, plainer)),
  );

export const closeGaps: Step = (testCase) =>
  testCase.events.flatMap(({ at }, index) => {
    const gap = at - (index > 0 ? testCase.events[index - 1].at : 0);
    return smaller(gap).map((shorter) => () => {
      const events = [...testCase.events];
      shift(events, index, shorter - gap);
      return { ...testCase, events };
    });
  });

/** What makes a case quicker to run. */
export const TRIMMING_STEPS: readonly Step[] = [dropStartConditions, dropEvents, dropBytes, closeGaps];

/** That, and what makes it easier to read. */
export const ALL_STEPS: readonly Step[] = [
  joinFlood,
  ...TRIMMING_STEPS,
  shortenField,
  joinMessages,
  plainEvents,
  plainBytes,
];
