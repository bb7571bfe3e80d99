// Sends more than a buffer holds. No coverage leads there step by step, as counts stop at 128.

import { type InputEvent, isFault } from "../../core/inputs/events.js";
import type { Case } from "../../corpus/case.js";
import { repeated } from "../../corpus/mutators/bytes.js";
import { LATEST_EVENT, withEvents } from "../../corpus/mutators/mutate.js";
import { endOf } from "../../corpus/mutators/mutator.js";
import { isMessage, type Message, sizeOf, spliced, withBytes } from "../../corpus/payload.js";
import type { Task } from "./solve.js";
import type { Trials } from "./trials.js";

const LETTER = Uint8Array.of(0x41);
const SMALL_FLOOD = 300;
const REPEATS = 20;
const MAX_REPEATED_FRAMES = 600;

function isStream(event: InputEvent): event is Message {
  return isMessage(event) && event.kind !== "can" && event.bytes.length > 0;
}

/** Small floods: the last events again and again, and bytes behind the last message and within it. */
export function floodingTasks(trials: Trials, testCase: Case): Task[] {
  const repeats = [1, 2, 3]
    .filter((count) => count <= testCase.events.length)
    .map((count) => () => repeatEnd(trials, testCase, count));
  const bytes = testCase.events.findLast(isStream)?.bytes;
  if (!bytes) return repeats;
  return [
    ...repeats,
    () => flood(trials, testCase, 0, LETTER, SMALL_FLOOD),
    () => flood(trials, testCase, 1, LETTER, 4 * SMALL_FLOOD),
    () => flood(trials, testCase, trials.random.scaled(1, bytes.length), LETTER, SMALL_FLOOD),
    () => flood(trials, testCase, 0, bytes.subarray(-1), SMALL_FLOOD),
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

function repeatEnd(trials: Trials, testCase: Case, count: number): void {
  const { sources, responseTime } = trials.palette;
  const end = testCase.events.slice(-count);
  if (end.some(isFault) || sizeOf(end) > SMALL_FLOOD) return;
  const period = endOf(testCase.events, sources) + responseTime - end[0].at;
  const copies = Array.from({ length: REPEATS }, (_, copy) =>
    end.map((event) => ({ ...event, at: event.at + (copy + 1) * period })),
  );
  const events = [...testCase.events, ...copies.flat()];
  if ((events.at(-1)?.at ?? 0) <= LATEST_EVENT) trials.attempt(withEvents(testCase, events));
}

function flood(trials: Trials, testCase: Case, fromEnd: number, piece: Uint8Array, size: number): void {
  const index = testCase.events.findLastIndex(isStream);
  const message = testCase.events[index] as Message;
  const bytes = spliced(message.bytes, message.bytes.length - fromEnd, 0, repeated(piece, size));
  trials.attempt(withEvents(testCase, testCase.events.with(index, withBytes(message, bytes))));
}
