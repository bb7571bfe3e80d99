// What all reports say in the same words.

import { hex } from "../core/hex.js";
import type { StackFrame } from "../corpus/finding.js";
import { type FindingStatus, failsTheRun } from "../corpus/store/state.js";
import type { Tally } from "../harness/coverage/firmware-coverage.js";
import type { ReportData, ReportedFinding } from "../harness/report-data/report-data.js";
import { formatCommand, replayArguments } from "./terminal/command-line.js";
import { counted } from "./terminal/text.js";

export const STATUS_LABELS: Readonly<Record<FindingStatus, string>> = {
  new: "new",
  "still-there": "still there",
  known: "known",
  fixed: "fixed",
};

export function verdictOf({ findings, launches, sweep }: ReportData): string {
  const open = findings.filter(failsTheRun);
  if (open.length > 0) return `${counted(open.length, "finding")} to look at`;
  if (findings.some(({ status }) => status === "known")) return "No new findings";
  if (findings.length > 0) return "All findings are fixed";
  return launches.length > 0 || sweep ? "No findings" : "Firmware coverage";
}

/** `1 new`, `2 fixed`: each status that some finding has. */
export function statusCounts({ findings }: ReportData): { status: string; text: string }[] {
  return Object.entries(STATUS_LABELS).flatMap(([status, label]) => {
    const count = findings.filter((finding) => finding.status === status).length;
    return count > 0 ? [{ status, text: `${count} ${label}` }] : [];
  });
}

export function coverageTallies({ coverage: { totals } }: ReportData): [name: string, tally: Tally][] {
  const code: [string, Tally] =
    totals.lines.total > 0 ? ["Lines", totals.lines] : ["Instructions", totals.instructions];
  return [["Branches", totals.branches], code, ["Functions", totals.functions]];
}

export function grouped(count: number): string {
  return counted(Math.round(count), "", "").trimEnd();
}

/** `950`, `12.4k`, `3.1M`. */
export function compact(count: number): string {
  const unit = Math.min(Math.floor(Math.log10(Math.max(Number(count.toPrecision(3)), 1)) / 3), 4);
  return `${Number((count / 1000 ** unit).toPrecision(3))}${["", "k", "M", "G", "T"][unit]}`;
}

/** Rounded down, so that only all is 100%. */
export function percentage({ covered, total }: Tally): string {
  return total === 0 ? "n/a" : `${Math.floor((1000 * covered) / total) / 10}%`;
}

export function fraction({ covered, total }: Tally): string {
  return `${grouped(covered)} of ${grouped(total)}`;
}

export function pathOf(file: string, { sources }: ReportData): string {
  return sources.get(file)?.path ?? file;
}

/** `src/shell.c:31`, or else the address. */
export function locationOf({ file, line, pc }: StackFrame, data: ReportData): string {
  if (file === null) return hex(pc);
  return line === null ? pathOf(file, data) : `${pathOf(file, data)}:${line}`;
}

export function replayCommand({ file, finding }: ReportedFinding): string {
  return formatCommand(replayArguments(file, finding));
}

export function partialReplayRemarks({ corpus: { size, replayed } }: ReportData): string[] {
  return replayed < size ? [`to stay quick, the coverage counts only ${replayed} of the ${size} corpus entries`] : [];
}
