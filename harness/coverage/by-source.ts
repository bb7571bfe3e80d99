import { withoutIsaBit } from "../../core/image/addresses.js";
import type { Program } from "../../core/image/program.js";
import type { Frame } from "../../core/image/program-types.js";
import { type BranchCoverage, type FileCoverage, type SourceFunction, tallyOf } from "./firmware-coverage.js";
import type { Routine } from "./routines.js";

interface Place {
  readonly file: string;
  readonly line: number;
}

/** One copy of a function's code: the routine itself, or a call that was inlined into it. */
interface Copy {
  readonly name: string | null;
  readonly caller: { readonly copy: Copy; readonly frame: Frame } | undefined;
  hasRun: boolean;
  first: Place | undefined;
  /** By file and line: the count of the instruction that ran most. */
  readonly lines: Map<string, Map<number, number>>;
}

export class FileCounts {
  readonly lines = new Map<number, number>();
  readonly functions = new Map<string, SourceFunction>();
  readonly branches: BranchCoverage[] = [];

  addFunction({ name, line, count }: SourceFunction): void {
    const known = this.functions.get(name);
    this.functions.set(name, { name, line: Math.min(line, known?.line ?? line), count: count + (known?.count ?? 0) });
  }

  coverage(path: string): FileCoverage {
    const lines = [...this.lines].map(([line, count]) => ({ line, count })).sort(byLine);
    const functions = [...this.functions.values()].sort(byLine);
    const branches = this.branches.toSorted(byLine);
    const totals = {
      lines: tallyOf(lines.map(({ count }) => count)),
      functions: tallyOf(functions.map(({ count }) => count)),
      branches: tallyOf(branches.flatMap(({ taken, notTaken }) => [taken, notTaken])),
    };
    return { path, totals, lines, functions, branches };
  }
}

const byLine = (a: { line: number }, b: { line: number }): number => a.line - b.line;

/** Inlined code counts for the line where it is written, over all its copies, and for the line that calls it. */
export function coverageByFile(routines: readonly Routine[], program: Program): FileCoverage[] {
  const files = new Map<string, FileCounts>();
  const fileNamed = (path: string): FileCounts => obtain(files, path, () => new FileCounts());
  for (const routine of routines) {
    for (const copy of copiesIn(routine, program, fileNamed)) {
      const { name, caller, first, lines } = copy;
      const count = caller ? entriesOf(copy) : routine.calls;
      if (name !== null && first) fileNamed(first.file).addFunction({ name, line: first.line, count });
      for (const [file, counts] of lines) {
        const sums = fileNamed(file).lines;
        for (const [line, times] of counts) sums.set(line, times + (sums.get(line) ?? 0));
      }
    }
  }
  return [...files].map(([path, counts]) => counts.coverage(path)).sort((a, b) => (a.path < b.path ? -1 : 1));
}

function copiesIn(routine: Routine, program: Program, fileNamed: (path: string) => FileCounts): Copy[] {
  const copies = new Map<string, Copy>();
  for (const { pc, count, branch } of routine.instructions) {
    let caller: Copy["caller"];
    let key = "";
    for (const frame of program.locate(withoutIsaBit(pc)).toReversed()) {
      key += `${caller?.frame.line} ${frame.function} `;
      const create = (): Copy => ({ name: frame.function, caller, hasRun: false, first: undefined, lines: new Map() });
      const copy = obtain(copies, key, create);
      copy.hasRun ||= count > 0;
      caller = { copy, frame };
    }
    if (!caller || !hasPlace(caller.frame)) continue;
    const { file, line } = caller.frame;
    note(caller.copy, caller.frame, count);
    if (branch) fileNamed(file).branches.push({ line, pc: withoutIsaBit(pc), ...branch });
  }
  for (const copy of [...copies.values()].reverse()) {
    const { caller } = copy;
    if (caller && hasPlace(caller.frame)) note(caller.copy, caller.frame, entriesOf(copy));
  }
  return [...copies.values()];
}

/** Inlined code has no entry, so its first line stands for it. */
function entriesOf({ first, lines, hasRun }: Copy): number {
  return Math.max((first && lines.get(first.file)?.get(first.line)) ?? 0, Number(hasRun));
}

function hasPlace(frame: Frame): frame is Frame & Place {
  return frame.file !== null && frame.line !== null;
}

function note(copy: Copy, place: Place, count: number): void {
  const lines = obtain(copy.lines, place.file, () => new Map<number, number>());
  lines.set(place.line, Math.max(count, lines.get(place.line) ?? 0));
  if (!copy.first || (place.file === copy.first.file && place.line < copy.first.line)) copy.first = place;
}

function obtain<Key, Value>(map: Map<Key, Value>, key: Key, create: () => Value): Value {
  const value = map.get(key) ?? create();
  map.set(key, value);
  return value;
}
