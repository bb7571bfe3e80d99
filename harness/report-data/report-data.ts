// All that the reports tell, as plain data. Text in it is the firmware's or the user's, and no markup.

import type { Notice } from "../../core/notices.js";
import type { Case } from "../../corpus/case.js";
import type { Finding, StackFrame } from "../../corpus/finding.js";
import type { FindingStatus, Launch } from "../../corpus/store/state.js";
import type { SweepRecord } from "../../corpus/store/sweep-file.js";
import type { FileCoverage, FirmwareCoverage } from "../coverage/firmware-coverage.js";
import type { Timeline } from "../debug/timeline.js";

export interface ReportData {
  /** The names of the image files. */
  readonly images: readonly string[];
  readonly device: string;
  /** Oldest first. None in a report on the hits of a test run. */
  readonly launches: readonly Launch[];
  /** A huge corpus is replayed only in part. */
  readonly corpus: { readonly size: number; readonly replayed: number };
  /** Those that need attention come first. */
  readonly findings: readonly ReportedFinding[];
  readonly coverage: FirmwareCoverage;
  /** By the path in the debug information. */
  readonly sources: ReadonlyMap<string, SourceFile>;
  /** The code whose source was not found. */
  readonly listings: readonly Listing[];
  readonly stuckBranches: readonly StuckBranch[];
  /** The latest, if it was of these images. */
  readonly sweep?: SweepRecord;
  /** Summed over the runs. */
  readonly notices: readonly Notice[];
  readonly warnings: readonly string[];
}

export interface SourceFile {
  /** With forward slashes, and relative to the working folder if it lies inside. */
  readonly path: string;
  /** Undefined if it was not found. */
  readonly lines: readonly string[] | undefined;
}

/** Disassembly that stands in for a source file. The path of its coverage is a plain file name. */
export interface Listing {
  readonly lines: readonly string[];
  readonly lineOfAddress: ReadonlyMap<number, number>;
  readonly coverage: FileCoverage;
}

export interface ReportedFinding {
  readonly finding: Finding;
  readonly status: FindingStatus;
  /** ISO 8601. */
  readonly firstSeen: string;
  /** From the known-findings file. */
  readonly note: string;
  /** Its reproduction file. */
  readonly file: string;
  readonly case: Case;
  /** Left out for a finding that is fixed, or if time ran out. */
  readonly run?: { readonly timeline: Timeline; readonly originNs: number; readonly endNs: number };
}

export type Relation = "==" | "!=" | "<" | ">=" | "<=" | ">";

/** What would have to hold, with the values that a run had instead. */
export interface Condition {
  readonly left: number;
  /** The bits of `left` that count, if not all. */
  readonly mask?: number;
  readonly relation: Relation;
  readonly right: number;
  readonly isSigned: boolean;
  /** The names of the registers that held the values. A constant has none. */
  readonly registers: readonly [left: string, right?: string];
}

/** A branch that has been reached, and has always gone the same way. */
export interface StuckBranch extends StackFrame {
  readonly timesReached: number;
  /** How many instructions that never ran lie behind its other direction. */
  readonly instructionsBehind: number;
  /** The disassembly of the comparison, if it is a separate instruction, and of the branch. */
  readonly instructions: readonly string[];
  readonly condition?: Condition;
  /** Left out where no run was examined. */
  readonly dependsOnInput?: boolean;
}
