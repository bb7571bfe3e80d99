import type { FileCoverage } from "../../harness/coverage/firmware-coverage.js";
import { harmless } from "../terminal/text.js";

/** A tracefile, as `man geninfo` describes it. */
export function formatLcov(files: readonly FileCoverage[]): string {
  return files.flatMap((file) => recordOf(file).map((line) => `${line}\n`)).join("");
}

function recordOf({ path, totals, lines, functions, branches }: FileCoverage): string[] {
  return [
    "TN:",
    `SF:${harmless(path)}`,
    ...functions.map(({ line, name }) => `FN:${line},${plainName(name)}`),
    ...functions.map(({ count, name }) => `FNDA:${count},${plainName(name)}`),
    `FNF:${totals.functions.total}`,
    `FNH:${totals.functions.covered}`,
    ...branches.flatMap(({ line, taken, notTaken }, block) =>
      [taken, notTaken].map((count, way) => `BRDA:${line},${block},${way},${taken + notTaken > 0 ? count : "-"}`),
    ),
    `BRF:${totals.branches.total}`,
    `BRH:${totals.branches.covered}`,
    ...lines.map(({ line, count }) => `DA:${line},${count}`),
    `LF:${totals.lines.total}`,
    `LH:${totals.lines.covered}`,
    "end_of_record",
  ];
}

/** A comma would end the name. */
function plainName(name: string): string {
  return harmless(name).replaceAll(",", ";");
}
