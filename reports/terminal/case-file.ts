import { isDeepStrictEqual } from "node:util";
import { type Board, DEFAULT_BOARD } from "../../core/board.js";
import { hex } from "../../core/hex.js";
import { formatDuration } from "../../corpus/quantities/duration.js";
import type { CaseFile } from "../../corpus/reproduction.js";
import type { CodeLocation, TargetSettings } from "../../corpus/settings/settings.js";
import { caseLines } from "./case.js";
import { formatCommand, replayArguments } from "./command-line.js";
import { formatFinding } from "./finding.js";
import type { Style } from "./style.js";
import { aligned, harmless } from "./text.js";

type Fact = readonly [label: string, value: string | undefined];

const MEGAHERTZ = 1e6;

/** All that a case or reproduction file holds. It ends in no line feed. */
export function formatCaseFile(file: string, content: CaseFile, style: Style): string {
  const { case: testCase, images = [], target, readyTime, finding } = content;
  const facts: Fact[] = [
    ...images.map(({ path, sha256 }): Fact => ["Image", `${path} (SHA-256 ${sha256})`]),
    ...(target ? factsOf(target) : []),
    ["Ready point", readyTime === undefined ? undefined : `${formatDuration(readyTime)} after power-on`],
    ["Duration", testCase.duration === undefined ? "until the input is over" : formatDuration(testCase.duration)],
  ];
  const rows = facts.flatMap(([label, value]) => (value ? [[`${label}:`, harmless(value)]] : []));
  return [
    ...(finding ? [formatFinding(finding, { style }), ""] : []),
    ...aligned(rows),
    ...caseLines(testCase, "full"),
    ...(images.length > 0 ? [`Replay: ${style.strong(formatCommand(replayArguments(file, finding)))}`] : []),
  ].join("\n");
}

function factsOf({ device, board, failAt, ready, disabledDetectors, promotedWarnings }: TargetSettings): Fact[] {
  const unusual = Object.entries(board).filter(
    ([key, value]) => key !== "crystalHertz" && !isDeepStrictEqual(value, DEFAULT_BOARD[key as keyof Board]),
  );
  return [
    ["Device", device],
    ["Crystal", `${board.crystalHertz / MEGAHERTZ}MHz`],
    ["Board", unusual.length > 0 ? JSON.stringify(Object.fromEntries(unusual)) : undefined],
    ["Fail at", failAt.map(formatLocation).join(", ")],
    ["Ready at", ready && ("time" in ready ? formatDuration(ready.time) : formatLocation(ready.location))],
    ["Disabled", disabledDetectors.join(", ")],
    ["Promoted", promotedWarnings.join(", ")],
  ];
}

function formatLocation(location: CodeLocation): string {
  return typeof location === "number" ? hex(location) : location;
}
