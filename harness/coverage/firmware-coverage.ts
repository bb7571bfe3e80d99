// Coverage of the firmware, as plain data.

export interface Tally {
  readonly covered: number;
  readonly total: number;
}

export interface Totals {
  readonly lines: Tally;
  readonly functions: Tally;
  /** Each conditional branch counts twice, once for each direction. */
  readonly branches: Tally;
}

export interface LineCoverage {
  readonly line: number;
  readonly count: number;
}

/** One conditional branch instruction. */
export interface BranchCoverage {
  readonly line: number;
  readonly pc: number;
  readonly taken: number;
  readonly notTaken: number;
}

/** A function as it is written. Its count includes the calls that were inlined. */
export interface SourceFunction extends LineCoverage {
  readonly name: string;
}

export interface FileCoverage {
  /** As the debug information spells it. */
  readonly path: string;
  readonly totals: Totals;
  /** Each list is in the order of the lines. */
  readonly lines: readonly LineCoverage[];
  readonly functions: readonly SourceFunction[];
  readonly branches: readonly BranchCoverage[];
}

/** A function as it is linked. Without symbols, the code from one called address to the next. */
export interface RoutineCoverage {
  readonly name: string;
  readonly address: number;
  readonly file: string | null;
  readonly line: number | null;
  readonly calls: number;
  readonly instructions: Tally;
  readonly branches: Tally;
}

export interface FirmwareCoverage {
  /** Over all code, with or without source. */
  readonly totals: Totals & { readonly instructions: Tally };
  readonly files: readonly FileCoverage[];
  readonly routines: readonly RoutineCoverage[];
}

export function tallyOf(counts: readonly number[]): Tally {
  return { covered: counts.filter((count) => count > 0).length, total: counts.length };
}

export function sumOf(tallies: readonly Tally[]): Tally {
  const add = (a: Tally, b: Tally): Tally => ({ covered: a.covered + b.covered, total: a.total + b.total });
  return tallies.reduce(add, { covered: 0, total: 0 });
}
