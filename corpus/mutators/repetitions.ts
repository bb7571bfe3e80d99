import { isFault } from "../../core/inputs/events.js";
import type { Case } from "../case.js";
import { sizeOf } from "../payload.js";
import { LATEST_EVENT, USUAL_SIZE, withEvents } from "./mutate.js";
import { endOf, type Palette } from "./mutator.js";

const REPEATS = 20;

/** The case with its last event, its last two and its last three, again and again. */
export function repetitionsOf(testCase: Case, { sources, responseTime }: Palette): Case[] {
  return [1, 2, 3].flatMap((count) => {
    const end = testCase.events.slice(-count);
    if (end.length < count || end.some(isFault) || sizeOf(testCase.events) > USUAL_SIZE / 4) return [];
    const period = endOf(testCase.events, sources) + responseTime - end[0].at;
    const copies = Array.from({ length: REPEATS }, (_, copy) =>
      end.map((event) => ({ ...event, at: event.at + (copy + 1) * period })),
    );
    const events = [...testCase.events, ...copies.flat()];
    return events[events.length - 1].at <= LATEST_EVENT ? [withEvents(testCase, events)] : [];
  });
}
