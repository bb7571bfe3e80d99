import { failsTheRun } from "../../corpus/store/state.js";
import type { Tally } from "../../harness/coverage/firmware-coverage.js";
import type { ReportData } from "../../harness/report-data/report-data.js";
import { type Content, type Markup, markup } from "../markup.js";
import { formatSeconds } from "../terminal/campaign.js";
import { counted } from "../terminal/text.js";
import { compact, coverageTallies, fraction, percentage, statusCounts, verdictOf } from "../wording.js";
import { coverageSection } from "./coverage-tables.js";
import { findingsSection, formatDate } from "./findings.js";
import { noticesSection } from "./notices.js";
import { bar, page } from "./page.js";
import { progressCharts } from "./progress.js";
import { stuckSection } from "./stuck-branches.js";
import { sweepSection } from "./sweep.js";

/** The one page to open after a night's campaign. */
export function formatReportPage(data: ReportData, version: string): string {
  const sections = [findingsSection, sweepSection, stuckSection, coverageSection, noticesSection].map((write) =>
    write(data),
  );
  return page(
    `${verdictOf(data)} · ${data.images.join(" + ")}`,
    markup`${headerOf(data)}
<main>${figuresOf(data)}${progressCharts(data)}${sections}<footer>mzfuzz ${version}</footer></main>`,
  );
}

function headerOf(data: ReportData): Markup {
  const launch = data.launches.at(-1);
  const facts = [data.device, ...(launch ? [formatDate(launch.startedAt), `seed ${launch.seed}`] : [])];
  const badges = statusCounts(data).map(
    ({ status, text }) => markup`<a href="#findings" class="badge ${status}">${text}</a>`,
  );
  return markup`<header class="${data.findings.some(failsTheRun) ? "failed" : "passed"}"><div>
<p class="brand">mzfuzz report</p>
<div class="verdict"><h1>${verdictOf(data)}</h1>${badges}</div>
<p class="facts"><b>${data.images.join(" + ")}</b>${facts.map((fact) => markup` · <span>${fact}</span>`)}</p>
</div></header>`;
}

function figuresOf(data: ReportData): Markup {
  const { launches, corpus } = data;
  const last = launches.at(-1)?.samples.at(-1);
  const entries = counted(corpus.size, "corpus entry", "corpus entries");
  return markup`<div class="figures">${[
    coverageTallies(data).map(([name, tally]) => shareOf(name, tally)),
    last && figure("Executions", compact(last.executions), `in ${formatSeconds(last.seconds)} · ${entries}`),
  ]}</div>`;
}

function shareOf(label: string, tally: Tally): Markup {
  return figure(label, percentage(tally), [fraction(tally), bar(tally)]);
}

function figure(label: string, value: string, detail: Content): Markup {
  return markup`<div class="card"><span>${label}</span><b>${value}</b><small>${detail}</small></div>`;
}
