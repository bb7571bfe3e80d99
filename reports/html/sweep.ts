import { SWEEP_OUTCOMES, type SweepRow, type SweepSpan } from "../../corpus/store/sweep-file.js";
import type { ReportData } from "../../harness/report-data/report-data.js";
import { type Content, type Markup, markup } from "../markup.js";
import { counted, formatTime } from "../terminal/text.js";
import { grouped } from "../wording.js";
import { percent, section } from "./page.js";

const LEAD =
  "Each fault was injected at the points of one good run where it can matter. Points are in the order of time.";
const INCOMPLETE = " The run was too busy to watch in full, so its later points are those of flash operations only.";

export function sweepSection({ sweep }: ReportData): Content {
  if (!sweep) return false;
  const lead = sweep.isComplete ? LEAD : LEAD + INCOMPLETE;
  return section("sweep", "Fault sweep", lead, markup`<ol class="card sweep">${sweep.rows.map(rowOf)}</ol>`);
}

function rowOf({ fault, points, tried, outcomes, spans, whyNotFired }: SweepRow): Markup {
  const badges = SWEEP_OUTCOMES.filter((outcome) => outcomes[outcome] > 0).map((outcome) => {
    return markup`<span class="badge is-${outcome}">${outcome.replace("-", " ")}: ${grouped(outcomes[outcome])}</span>`;
  });
  const pieces = spans.map((span) => {
    return markup`<i class="is-${span.outcome}" style="width:${percent(span.points / tried)}" title="${describeSpan(span)}"></i>`;
  });
  const signatures = new Set(spans.flatMap(({ signature }) => signature ?? []));
  const remarks = [...signatures, ...(whyNotFired === undefined ? [] : [`not fired: ${whyNotFired}`])];
  const [first, last] = [spans.at(0), spans.at(-1)];
  return markup`<li><p><b>${fault}</b><small>${tried < points && `${grouped(tried)} of `}${counted(points, "point")}</small>${badges}</p>
${first && last && markup`<div class="strip">${pieces}</div><div class="axis"><span>${formatTime(first.fromNs)}</span><span>${formatTime(last.toNs)}</span></div>`}
${remarks.map((remark) => markup`<div class="line faint"><code>${remark}</code></div>`)}</li>\n`;
}

function describeSpan({ fromNs, toNs, outcome, signature }: SweepSpan): string {
  return `${formatTime(fromNs)} to ${formatTime(toNs)}: ${signature ?? outcome.replace("-", " ")}`;
}
