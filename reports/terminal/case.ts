import type { InputEvent } from "../../core/inputs/events.js";
import type { Case } from "../../corpus/case.js";
import { formatDuration } from "../../corpus/quantities/duration.js";
import { describeEvent, sourceOf } from "../../harness/debug/describe-event.js";
import { aligned, counted, indented } from "./text.js";

const EVENTS_AT_EACH_END = 6;

/** A heading and a line for each event. At a glance, long data and the middle of a long case are left out. */
export function caseLines(testCase: Case, extent: "glance" | "full"): string[] {
  const { origin, events } = testCase;
  const from = `counted from ${origin === "ready" ? "the ready point" : "power-on"}`;
  const heading = `Input: ${[events.length > 0 ? `${counted(events.length, "event")}, ${from}` : "none", ...conditionsOf(testCase)].join("; ")}`;
  const row = (event: InputEvent): string[] => [
    formatDuration(event.at),
    sourceOf(event),
    describeEvent(event, extent === "full" ? Number.POSITIVE_INFINITY : undefined),
  ];
  const hidden = events.length - 2 * EVENTS_AT_EACH_END;
  if (extent === "full" || hidden <= 1) return [heading, ...indented(aligned(events.map(row)))];
  const lines = aligned(events.toSpliced(EVENTS_AT_EACH_END, hidden).map(row));
  return [heading, ...indented(lines.toSpliced(EVENTS_AT_EACH_END, 0, `... ${counted(hidden, "more event")}`))];
}

function conditionsOf({ start, seed }: Case): string[] {
  return [
    start?.resetCause && `after a ${start.resetCause} reset`,
    start?.coreTimer !== undefined && `once the core timer reads ${start.coreTimer}`,
    seed && `seed ${seed}`,
  ].filter((condition) => typeof condition === "string");
}
