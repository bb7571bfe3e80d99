import type { ReportData, ReportedFinding } from "../../harness/report-data/report-data.js";
import { formatSeconds } from "../terminal/campaign.js";
import { counted, harmless } from "../terminal/text.js";
import {
  coverageTallies,
  fraction,
  locationOf,
  partialReplayRemarks,
  percentage,
  STATUS_LABELS,
  verdictOf,
} from "../wording.js";

/** A job summary is limited in size, and nobody reads more. */
const MAX_FINDINGS = 50;

/** For a CI job's summary, or a comment. */
export function formatMarkdown(data: ReportData): string {
  const blocks = [
    [`## mzfuzz: ${verdictOf(data)}`],
    [`${data.images.map(code).join(" + ")} on ${data.device}${effortOf(data)}.`],
    findingsTable(data),
    coverageTable(data),
    [...partialReplayRemarks(data), ...data.warnings].map((warning) => `- Warning: ${code(warning)}`),
  ];
  return blocks.flatMap((lines) => (lines.length > 0 ? `${lines.join("\n")}\n` : [])).join("\n");
}

function effortOf({ launches, corpus }: ReportData): string {
  const last = launches.at(-1)?.samples.at(-1);
  if (!last) return "";
  const entries = counted(corpus.size, "corpus entry", "corpus entries");
  return `: ${counted(last.executions, "execution")} in ${formatSeconds(last.seconds)}, ${entries}`;
}

function findingsTable(data: ReportData): string[] {
  if (data.findings.length === 0) return [];
  const rowOf = ({ finding, status, file }: ReportedFinding): string[] => [
    status === "new" ? "**new**" : STATUS_LABELS[status],
    `${finding.kind}: ${code(finding.message)}`,
    code([finding.function, locationOf(finding, data)].filter(Boolean).join(", ")),
    code(file),
  ];
  const rows = data.findings.slice(0, MAX_FINDINGS).map(rowOf);
  const rest = data.findings.length - rows.length;
  return table(["Status", "Finding", "Where", "Replay"], rest > 0 ? [...rows, ["", `and ${rest} more`, "", ""]] : rows);
}

function coverageTable(data: ReportData): string[] {
  const rows = coverageTallies(data).map(([name, tally]) => [name, percentage(tally), fraction(tally)]);
  return table(["Coverage", "Share", "Reached"], rows);
}

/** In a table, a bar ends the cell even inside a code span, and backslashes before it are read in differing ways. */
function table(heads: readonly string[], rows: readonly (readonly string[])[]): string[] {
  const cellOf = (text: string): string => text.replace(/\\\|/g, "\\\\x7c").replaceAll("|", "\\|");
  return [heads, heads.map(() => "---"), ...rows].map((cells) => `| ${cells.map(cellOf).join(" | ")} |`);
}

/** Only a code span is safe from every flavour's links, mentions and emoji. */
function code(text: string): string {
  const longestRun = (text.match(/`+/g) ?? []).reduce((most, run) => Math.max(most, run.length), 0);
  const fence = "`".repeat(longestRun + 1);
  const padding = longestRun > 0 || text === "" ? " " : "";
  return `${fence}${padding}${harmless(text)}${padding}${fence}`;
}
