import type { TimelineEntry } from "../../harness/debug/timeline.js";
import type { ReportedFinding } from "../../harness/report-data/report-data.js";
import { type Markup, markup } from "../markup.js";
import { counted, formatTime } from "../terminal/text.js";
import { folded, percent } from "./page.js";

type Run = NonNullable<ReportedFinding["run"]>;

const KINDS: readonly TimelineEntry["kind"][] = ["input", "fault", "interrupt", "reset", "output"];
const ROWS_IN_VIEW = 6;

/** A lane for each source, from the case's origin to the finding, and below it the events in words. */
export function timelineView(run: Run, findingKind: string): Markup {
  const { timeline, originNs, endNs } = run;
  // A finding in start-up comes before the origin.
  const startNs = originNs < endNs ? originNs : 0;
  const entries = timeline.entries.filter(({ timeNs }) => timeNs >= startNs);
  const timeOf = (timeNs: number): string => formatTime(Number((timeNs - startNs).toPrecision(4)));
  const tick = ({ timeNs, text }: Pick<TimelineEntry, "timeNs" | "text">): Markup =>
    markup`<i style="left:${percent((timeNs - startNs) / (endNs - startNs))}" title="${timeOf(timeNs)}: ${text}"></i>`;
  const lanes = lanesOf(entries).map((lane) => {
    const [{ kind, lane: name }] = lane;
    return markup`<span>${name}${name !== kind && markup` <small>${kind}</small>`}</span><div class="lane ${kind}">${lane.map(tick)}</div>`;
  });
  const rows = entries
    .filter(({ kind }) => kind !== "interrupt")
    .map(({ timeNs, kind, lane, text }) => {
      return markup`<li><time>${timeOf(timeNs)}</time><span class="${kind}">${lane}${kind === "output" && " sends"}</span><code>${text}</code></li>`;
    });
  const earlier = rows.slice(0, -ROWS_IN_VIEW);
  return markup`<div class="timeline">${lanes}
<span>${findingKind}</span><div class="lane end">${tick({ timeNs: endNs, text: "the finding" })}</div>
<span></span><div class="axis"><span>${startNs > 0 ? "ready" : "power-on"}</span><span>${timeOf(endNs)}</span></div></div>
${timeline.omitted > 0 && markup`<p class="lead">Busy lanes show only their last entries.</p>`}
${earlier.length > 0 && folded(counted(earlier.length, "earlier event"), markup`<ol class="events">${earlier}</ol>`)}
<ol class="events">${rows.slice(-ROWS_IN_VIEW)}</ol>`;
}

function lanesOf(entries: readonly TimelineEntry[]): TimelineEntry[][] {
  return KINDS.flatMap((kind) => {
    const ofKind = entries.filter((entry) => entry.kind === kind);
    return [...new Set(ofKind.map(({ lane }) => lane))].map((name) => ofKind.filter(({ lane }) => lane === name));
  });
}
