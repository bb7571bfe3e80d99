import { hex } from "../../core/hex.js";
import type { StackFrame } from "../../corpus/finding.js";
import { failsTheRun } from "../../corpus/store/state.js";
import type { ReportData, ReportedFinding } from "../../harness/report-data/report-data.js";
import { type Content, type Markup, markup } from "../markup.js";
import { locationOf, replayCommand, STATUS_LABELS } from "../wording.js";
import { placeLink } from "./annotated-page.js";
import { excerpt } from "./code-lines.js";
import { section } from "./page.js";
import { timelineView } from "./timeline.js";

const MAX_UNFOLDED = 3;
const Context = { before: 5, after: 3 } as const;

export function findingsSection(data: ReportData): Content {
  const cards = data.findings.map((finding, index) =>
    cardOf(finding, failsTheRun(finding) && index < MAX_UNFOLDED, data),
  );
  return cards.length > 0 && section("findings", "Findings", "", cards);
}

function cardOf(reported: ReportedFinding, isOpen: boolean, data: ReportData): Markup {
  const { finding, status, run, note, firstSeen } = reported;
  // The lines of a finding that is fixed are those of an earlier build.
  const isCurrent = status !== "fixed";
  const lines = isCurrent && finding.file !== null ? data.sources.get(finding.file)?.lines : undefined;
  const frameOf = (frame: StackFrame): Markup =>
    markup`<li${frame.pc === finding.pc && frame.line === finding.line && markup` class="blamed"`}><b>${frame.function ?? hex(frame.pc)}</b> \
<span>${frame.file !== null && (isCurrent ? placeLink(frame, data) : locationOf(frame, data))}</span></li>`;
  return markup`<details class="card finding ${status}"${isOpen && markup` open`}>
<summary><span class="badge ${status}">${STATUS_LABELS[status]}</span><span class="what"><b>${finding.message}</b>
<small>${finding.kind}${finding.function !== null && markup` in <code>${finding.function}</code>`} · ${locationOf(finding, data)}\
${finding.context !== null && ` · ${finding.context}`}</small></span></summary>
<div class="body">
${note !== "" && markup`<p class="note">${note}</p>`}
<div class="columns">
${lines && finding.line !== null && markup`<div><h3>Source</h3>${excerpt(lines, finding.line, Context.before, Context.after)}</div>`}
${finding.stack.length > 0 && markup`<div><h3>Stack</h3><ol class="stack">${finding.stack.map(frameOf)}</ol></div>`}
</div>
${run && markup`<h3>Timeline</h3>${timelineView(run, finding.kind)}`}
<dl><dt>Replay</dt><dd><code class="copy">${replayCommand(reported)}</code></dd>
<dt>Signature</dt><dd><code class="copy">${finding.signature}</code></dd>
${firstSeen !== "" && markup`<dt>First seen</dt><dd>${formatDate(firstSeen)}</dd>`}</dl>
</div></details>\n`;
}

export function formatDate(iso: string): string {
  return iso.replace(/T(\d\d:\d\d).*Z$/, " $1 UTC");
}
