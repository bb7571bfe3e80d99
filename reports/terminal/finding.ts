import { hex } from "../../core/hex.js";
import type { Case } from "../../corpus/case.js";
import type { Finding, StackFrame } from "../../corpus/finding.js";
import { caseLines } from "./case.js";
import { formatCommand } from "./command-line.js";
import { PLAIN, type Style } from "./style.js";
import { aligned, harmless, indented } from "./text.js";

export interface FindingReportOptions {
  /** The input that leads to it. */
  readonly case?: Case;
  /** The arguments of the command that replays it, such as those of `replayArguments`. */
  readonly command?: readonly string[];
  readonly style?: Style;
}

/** What happened, where, after which input, and how to see it again. It ends in no line feed. */
export function formatFinding(finding: Finding, options: FindingReportOptions = {}): string {
  const { case: testCase, command, style = PLAIN } = options;
  const context = finding.context === null ? "" : `, while running ${harmless(finding.context)}`;
  return [
    `${style.bad(`FINDING ${finding.kind}:`)} ${style.strong(harmless(finding.message))}`,
    ...indented([
      ...(hasPlace(finding) ? [`${placeOf(finding)}${context}`] : []),
      ...indented(aligned(finding.stack.map(frameRow))),
      ...(testCase ? caseLines(testCase, "glance") : []),
      style.faint(`Signature: ${harmless(finding.signature)}`),
      ...(command ? [`Replay: ${style.strong(formatCommand(command))}`] : []),
    ]),
  ].join("\n");
}

/** `memory in parse (shell.c:31)`, for a list. */
export function summarizeFinding(finding: Finding): string {
  return hasPlace(finding) ? `${finding.kind} ${placeOf(finding)}` : `${finding.kind}: ${harmless(finding.message)}`;
}

/** A check at the end of a run blames no code. */
function hasPlace({ kind, stack }: Finding): boolean {
  return kind !== "property" || stack.length > 0;
}

function placeOf(frame: StackFrame): string {
  const source = sourceOf(frame);
  const code = frame.function === null ? `at ${hex(frame.pc)}` : `in ${harmless(frame.function)}`;
  return source ? `${code} (${source})` : code;
}

function frameRow(frame: StackFrame, depth: number): string[] {
  return [`#${depth}`, hex(frame.pc), harmless(frame.function ?? "?"), sourceOf(frame)];
}

function sourceOf({ file, line }: StackFrame): string {
  if (file === null) return "";
  return line === null ? harmless(file) : `${harmless(file)}:${line}`;
}
