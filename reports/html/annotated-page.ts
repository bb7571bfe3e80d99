import { hex } from "../../core/hex.js";
import { sha256Of } from "../../corpus/files.js";
import type { StackFrame } from "../../corpus/finding.js";
import type { BranchCoverage, FileCoverage } from "../../harness/coverage/firmware-coverage.js";
import type { ReportData } from "../../harness/report-data/report-data.js";
import { type LineMark, lineMarksOf } from "../coverage/line-marks.js";
import { type Markup, markup } from "../markup.js";
import { compact, grouped, locationOf, pathOf } from "../wording.js";
import { highlighted } from "./code-lines.js";
import { page, table, tallyCell } from "./page.js";

/** Of such a path, the file and its folder are shown. */
const LONG_PATH = /^.{24,}(\/[^/]*\/[^/]*)$/;

/** The name of the page for a file of the coverage. */
export function pageNameOf(file: string): string {
  return `source-${sha256Of(file).slice(0, 12)}.html`;
}

/** A place in the code, which links to its annotated line if there is one. */
export function placeLink(frame: StackFrame, data: ReportData): Markup {
  const [text, address] = [locationOf(frame, data), annotationOf(frame, data)];
  const short = text.replace(LONG_PATH, "…$1");
  return address
    ? markup`<a href="${address}" title="${text}">${short}</a>`
    : markup`<span title="${text}">${short}</span>`;
}

function annotationOf({ pc, file, line }: StackFrame, { sources, coverage, listings }: ReportData): string | undefined {
  if (file !== null && sources.get(file)?.lines && coverage.files.some(({ path }) => path === file)) {
    return `${pageNameOf(file)}#L${line ?? 1}`;
  }
  const listing = listings.find(({ lineOfAddress }) => lineOfAddress.has(pc));
  return listing && `${pageNameOf(listing.coverage.path)}#L${listing.lineOfAddress.get(pc)}`;
}

/** A page for each source file that was found, and for each listing. */
export function annotatedPages(data: ReportData, home: string): [name: string, content: string][] {
  const sources = data.coverage.files.map((coverage) => ({ coverage, lines: data.sources.get(coverage.path)?.lines }));
  return [...sources, ...data.listings].flatMap(({ coverage, lines }): [string, string][] =>
    lines ? [[pageNameOf(coverage.path), annotatedPage(pathOf(coverage.path, data), coverage, lines, home)]] : [],
  );
}

function annotatedPage(title: string, file: FileCoverage, lines: readonly string[], home: string): string {
  const marks = lineMarksOf(file);
  const { totals } = file;
  return page(
    title,
    markup`<main>
<p class="brand"><a href="${home}#coverage">mzfuzz report</a></p>
<h1 class="path">${title}</h1>
${table(["Branches", "Lines", "Functions"], [[totals.branches, totals.lines, totals.functions].map(tallyCell)])}
<p class="lead">Beside each line: how often it ran, and how many directions of its branches were taken.</p>
<div class="card code"><div class="rows">${lines.map((text, index) => rowOf(index + 1, text, marks.get(index + 1)))}</div></div>
</main>`,
  );
}

function rowOf(line: number, text: string, mark: LineMark | undefined): Markup {
  const { covered = 0, total = 0 } = mark?.directions ?? {};
  const state = !mark ? "blank" : mark.count === 0 ? "missed" : covered < total ? "partial" : "hit";
  const details = mark && total > 0 && markup` title="${mark.branches.map(describeBranch).join("; ")}"`;
  return markup`<div id="L${line}" class="${state}"><span class="number">${line}</span>\
<span class="count">${mark && compact(mark.count)}</span><span class="ways"${details}>${total > 0 && `${covered}/${total}`}</span>\
${highlighted(text)}</div>\n`;
}

function describeBranch({ pc, taken, notTaken }: BranchCoverage): string {
  return `${hex(pc)}: ${grouped(taken)} taken, ${grouped(notTaken)} not taken`;
}
