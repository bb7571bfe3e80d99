import { failsTheRun } from "../../corpus/store/state.js";
import type { ReportData, ReportedFinding } from "../../harness/report-data/report-data.js";
import { type Content, type Markup, markup, onLines } from "../markup.js";
import { fileArgument } from "../terminal/command-line.js";
import { formatFinding } from "../terminal/finding.js";
import { pathOf } from "../wording.js";

/** A test for each finding: it fails while the finding is open, is skipped while known, and passes once fixed. */
export function formatJunit(data: ReportData): string {
  const { findings, launches, images } = data;
  const name = images.join(" + ");
  const seconds = (launches.at(-1)?.samples.at(-1)?.seconds ?? 0).toFixed(3);
  const skipped = findings.filter(({ status }) => status === "known").length;
  const counts = markup`tests="${findings.length + 1}" failures="${findings.filter(failsTheRun).length}" errors="0"`;
  // Some CI systems take a suite without tests for a broken one, so the campaign itself is the first.
  return markup`<?xml version="1.0" encoding="UTF-8"?>
<testsuites name="mzfuzz" ${counts} time="${seconds}">
<testsuite name="${name}" ${counts} skipped="${skipped}" time="${seconds}">
<testcase classname="${name}" name="the campaign ran" time="${seconds}"/>
${onLines(findings.map((finding) => testCaseOf(finding, name, data)))}
</testsuite>
</testsuites>
`.text;
}

function testCaseOf(reported: ReportedFinding, suite: string, data: ReportData): Markup {
  const { signature, file, line } = reported.finding;
  const place = file !== null && line !== null && markup` file="${pathOf(file, data)}" line="${line}"`;
  return markup`<testcase classname="${suite}" name="${signature}"${place} time="0">${outcomeOf(reported)}</testcase>`;
}

function outcomeOf({ finding, status, note, file, case: testCase }: ReportedFinding): Content {
  if (status === "fixed") return false;
  if (status === "known") return markup`<skipped message="${note ? `known: ${note}` : "known"}"/>`;
  const details = formatFinding(finding, { case: testCase, command: ["replay", fileArgument(file)] });
  return markup`<failure type="${finding.kind}" message="${finding.message}">${onLines(details.split("\n"))}</failure>`;
}
