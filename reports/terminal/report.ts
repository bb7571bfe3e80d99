import { failsTheRun } from "../../corpus/store/state.js";
import type { ReportData } from "../../harness/report-data/report-data.js";
import { coverageTallies, fraction, percentage, STATUS_LABELS, verdictOf } from "../wording.js";
import { summarizeFinding } from "./finding.js";
import type { Style } from "./style.js";
import { aligned, indented } from "./text.js";

/** A report in a few lines. */
export function reportLines(data: ReportData, style: Style): string[] {
  const paint = data.findings.some(failsTheRun) ? style.bad : style.good;
  const findings = data.findings.map(({ status, finding }) => [STATUS_LABELS[status], summarizeFinding(finding)]);
  const coverage = coverageTallies(data).map(([name, tally]) => [name, percentage(tally), fraction(tally)]);
  return [paint(verdictOf(data)), ...indented(aligned(findings)), ...aligned(coverage)];
}
