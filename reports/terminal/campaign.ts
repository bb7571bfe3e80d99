import type { Picoseconds } from "../../core/time.js";
import { formatDuration } from "../../corpus/quantities/duration.js";
import type { Progress } from "../../harness/campaign/campaign.js";
import { nameOf } from "../../harness/survey/probe.js";
import type { Survey } from "../../harness/survey/survey.js";
import { foldedByModule, formatNotice } from "./remarks.js";
import { PLAIN } from "./style.js";
import { counted } from "./text.js";

const MAX_NAMED_SOURCES = 12;

/** What is going to be fuzzed, and how. */
export function surveyLines(
  device: string,
  readyTime: Picoseconds,
  { sources, palette, faultsLeftOut, notices, clockDoubt }: Survey,
): string[] {
  const names = sources.map(nameOf);
  const more = names.length > MAX_NAMED_SOURCES ? ` and ${names.length - MAX_NAMED_SOURCES} more` : "";
  const leftOut = faultsLeftOut.length > 0 ? ` (the configuration words leave out ${faultsLeftOut.join(", ")})` : "";
  return [
    `${device}, ready after ${formatDuration(Number(readyTime.toPrecision(3)))}`,
    `Inputs: ${names.slice(0, MAX_NAMED_SOURCES).join(", ") || "none"}${more}`,
    `Faults: ${palette.faults.join(", ") || "none"}${leftOut}`,
    ...(clockDoubt ? [`warning: ${clockDoubt}`] : []),
    ...foldedByModule(notices).map((notice) => formatNotice({ ...notice, count: 1 }, PLAIN)),
  ];
}

/** `left` is what remains of the campaign, such as `42s left`. */
export function statusLine({ seconds, executions, branches, corpus, findings }: Progress, left?: string): string {
  return [
    formatSeconds(seconds),
    counted(executions, "execution"),
    `${Math.round(executions / Math.max(seconds, 0.001)).toLocaleString("en-US")}/s`,
    counted(branches, "branch", "branches"),
    `corpus ${corpus}`,
    counted(findings, "finding"),
    ...(left ? [left] : []),
  ].join("  ");
}

export function formatSeconds(seconds: number): string {
  const whole = Math.max(0, Math.round(seconds));
  const [hours, minutes] = [Math.floor(whole / 3600), Math.floor(whole / 60) % 60];
  if (hours > 0) return `${hours}h${String(minutes).padStart(2, "0")}m`;
  return minutes > 0 ? `${minutes}m${String(whole % 60).padStart(2, "0")}s` : `${whole}s`;
}
