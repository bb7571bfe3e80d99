import { SWEEP_OUTCOMES, type SweepRecord, type SweepRow } from "../../corpus/store/sweep-file.js";
import type { Style } from "./style.js";
import { aligned, counted, formatTime, harmless } from "./text.js";

const BAR_WIDTH = 30;
const MAX_LISTED_SPANS = 5;
/** These get a column only where they occur. */
const RARE_OUTCOMES = ["not-fired", "stopped"];

/** The table of outcomes, and what it leaves to be said. */
export function sweepLines({ rows, isComplete }: SweepRecord, style: Style): string[] {
  const columns = SWEEP_OUTCOMES.filter(
    (outcome) => !RARE_OUTCOMES.includes(outcome) || rows.some(({ outcomes }) => outcomes[outcome] > 0),
  );
  const [head, ...body] = aligned([
    ["fault", "points", ...columns.map((outcome) => outcome.replace("-", " "))],
    ...rows.map(({ fault, points, tried, outcomes }) => [
      fault,
      tried < points ? `${tried} of ${points}` : `${points}`,
      ...columns.map((outcome) => `${outcomes[outcome] || "-"}`),
    ]),
  ]);
  const remarks = [
    ...rows.flatMap(remarksOn),
    ...(rows.some(({ tried, points }) => tried < points) ? ["Not every point was tried: --points allows more."] : []),
    ...(isComplete
      ? []
      : ["The run is too busy to watch in full: its later points are those of flash operations only."]),
  ];
  return [
    style.strong(head),
    ...body.map((line, index) => (rows[index].outcomes.finding > 0 ? style.bad(line) : line)),
    ...(remarks.length > 0 ? ["", ...remarks] : []),
  ];
}

export function progressBar(done: number, total: number): string {
  const filled = Math.floor((BAR_WIDTH * done) / total);
  return `[${"#".repeat(filled).padEnd(BAR_WIDTH)}] ${done} of ${counted(total, "point")}`;
}

function remarksOn({ fault, points, spans, whyNotFired }: SweepRow): string[] {
  const failing = spans.filter(({ outcome }) => outcome === "finding");
  const lines = failing.slice(0, MAX_LISTED_SPANS).map(({ fromNs, toNs, signature = "" }) => {
    const when = fromNs === toNs ? `at ${formatTime(fromNs)}` : `from ${formatTime(fromNs)} to ${formatTime(toNs)}`;
    return `${fault} ${when}: ${harmless(signature)}`;
  });
  const rest = failing.length - lines.length;
  return [
    ...lines,
    ...(rest > 0 ? [`${fault} fails in ${counted(rest, "more span")}; --json lists them all`] : []),
    ...(whyNotFired === undefined ? [] : [`${fault} did not fire: ${harmless(whyNotFired)}`]),
    ...(points === 0 ? [`${fault} has nothing to strike in this run`] : []),
  ];
}
