import {
  type BranchCoverage,
  type FileCoverage,
  type Tally,
  tallyOf,
} from "../../harness/coverage/firmware-coverage.js";

/** What there is to tell of one line that has code. */
export interface LineMark {
  readonly count: number;
  readonly branches: readonly BranchCoverage[];
  readonly directions: Tally;
}

/** By line, in order. */
export function lineMarksOf(file: FileCoverage): Map<number, LineMark> {
  const byLine = new Map<number, BranchCoverage[]>(file.lines.map(({ line }) => [line, []]));
  for (const branch of file.branches) byLine.get(branch.line)?.push(branch);
  return new Map(
    file.lines.map(({ line, count }) => {
      const branches = byLine.get(line) ?? [];
      return [
        line,
        { count, branches, directions: tallyOf(branches.flatMap(({ taken, notTaken }) => [taken, notTaken])) },
      ];
    }),
  );
}
