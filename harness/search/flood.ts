// Sends more than a buffer holds. No coverage leads there step by step, as counts stop at 128.

import type { InputEvent } from "../../core/inputs/events.js";
import type { Case } from "../../corpus/case.js";
import { repeated } from "../../corpus/mutators/bytes.js";
import { withEvents } from "../../corpus/mutators/mutate.js";
import { repetitionsOf } from "../../corpus/mutators/repetitions.js";
import { asciiOf, endOfLine, isMessage, isPrintable, type Message, spliced, withBytes } from "../../corpus/payload.js";
import type { Task } from "./solve.js";
import type { Trials } from "./trials.js";

const LETTER = Uint8Array.of(0x41);
const ARGUMENT = asciiOf(" 1");
const MAX_ARGUMENTS = 5;
const SMALL_FLOOD = 300;
/** Just within and beyond the usual limits of a length. */
const LONG_FIELDS = [16, 20, 32, 48, 64, 100, 128, 200, 255];
/** A header, or a trailer, has no more bytes than this. */
const MAX_FRAMING = 8;
const MAX_REPEATED_FRAMES = 600;

function isStream(event: InputEvent): event is Message {
  return isMessage(event) && event.kind !== "can" && event.bytes.length > 0;
}

/** For what adds up over several messages. */
export function repeatingTasks(trials: Trials, testCase: Case): Task[] {
  return repetitionsOf(testCase, trials.palette).map((repetition) => () => void trials.attempt(repetition));
}

/** Small floods: behind the last message, within it, and within it with a length byte to match. */
export function floodingTasks(trials: Trials, testCase: Case): Task[] {
  const bytes = testCase.events.findLast(isStream)?.bytes;
  if (!bytes) return [];
  const isLength = (at: number): boolean => bytes[at] <= bytes.length && bytes[at] >= bytes.length - at - MAX_FRAMING;
  const lengthFields = [...bytes.subarray(0, MAX_FRAMING).keys()].filter(isLength).slice(0, 3);
  return [
    () => flood(trials, testCase, 0, LETTER, SMALL_FLOOD),
    () => flood(trials, testCase, 1, LETTER, 4 * SMALL_FLOOD),
    () => flood(trials, testCase, trials.random.scaled(1, bytes.length), LETTER, SMALL_FLOOD),
    () => flood(trials, testCase, 0, bytes.subarray(-1), SMALL_FLOOD),
    ...(bytes.subarray(0, endOfLine(bytes)).every(isPrintable) ? [() => addArguments(trials, testCase, bytes)] : []),
    ...lengthFields.map((field) => () => {
      for (const length of LONG_FIELDS.filter((each) => each > bytes[field])) {
        flood(
          trials,
          testCase,
          trials.random.below(Math.min(4, bytes.length - field)),
          LETTER,
          length - bytes[field],
          field,
        );
      }
    }),
  ];
}

/** One flood of kilobytes, or of the last frame again and again. */
export function floodHard(trials: Trials, testCase: Case): void {
  const { random, bench } = trials;
  const { floodSize } = bench.survey;
  const last = testCase.events.findLast(isMessage);
  if (last?.kind === "can") {
    const copies = new Array<InputEvent>(random.scaled(32, MAX_REPEATED_FRAMES)).fill({
      ...last,
      at: testCase.events.at(-1)?.at ?? 0,
    });
    trials.attempt(withEvents(testCase, [...testCase.events, ...copies]));
  } else if (last && isStream(last)) {
    const piece = random.pick([LETTER, LETTER, random.bytes(1), last.bytes]);
    const fromEnd = random.oneIn(3) && piece !== last.bytes ? random.scaled(1, last.bytes.length) : 0;
    flood(trials, testCase, fromEnd, piece, random.oneIn(3) ? random.scaled(SMALL_FLOOD, floodSize) : floodSize);
  }
}

/** A command that has just been found may want any number of them. */
function addArguments(trials: Trials, testCase: Case, line: Uint8Array): void {
  for (let count = 1; count <= MAX_ARGUMENTS; count++) {
    flood(trials, testCase, line.length - endOfLine(line), ARGUMENT, count * ARGUMENT.length);
  }
}

/** Puts `size` bytes into the last message, and adds their number to its byte at `lengthField`. */
function flood(
  trials: Trials,
  testCase: Case,
  fromEnd: number,
  piece: Uint8Array,
  size: number,
  lengthField?: number,
): void {
  const index = testCase.events.findLastIndex(isStream);
  const message = testCase.events[index] as Message;
  const bytes = spliced(message.bytes, message.bytes.length - fromEnd, 0, repeated(piece, size));
  if (lengthField !== undefined) bytes[lengthField] += size;
  trials.attempt(withEvents(testCase, testCase.events.with(index, withBytes(message, bytes))));
}
