import type { Finding } from "../../corpus/finding.js";
import type { Verdict } from "../../harness/replay.js";
import { summarizeFinding } from "./finding.js";
import type { Style } from "./style.js";
import { harmless } from "./text.js";

export interface Comparison {
  readonly file: string;
  readonly verdict: Verdict;
  readonly expected: Finding | null;
  readonly finding: Finding | null;
}

/** One line that says whether a file gave the finding that it expects. */
export function formatVerdict({ file, verdict, expected, finding }: Comparison, style: Style): string {
  const outcome = finding ? summarizeFinding(finding) : "no finding";
  const expectation = expected && verdict !== "reproduced" ? `; it was ${summarizeFinding(expected)}` : "";
  return `${(finding ? style.bad : style.good)(verdict.padEnd("reproduced".length))}  ${harmless(file)}: ${outcome}${expectation}`;
}
