import { existsSync } from "node:fs";
import path from "node:path";
import * as z from "zod";
import { FAULT_NAMES, type FaultName } from "../../core/inputs/events.js";
import { writeAtomically } from "../atomic-write.js";
import { refuseNewerVersion, validate } from "../documents/document.js";
import { parseJson } from "../documents/json.js";
import { readText } from "../files.js";
import { MAX_CASE_FILE_SIZE } from "../limits.js";
import { SWEEP_FILE } from "./layout.js";

const VERSION = 1;

/** What came of one fault. `stopped` is a CPU left without a clock. */
export const SWEEP_OUTCOMES = ["not-fired", "no-effect", "recovered", "reset", "stopped", "finding"] as const;
export type SweepOutcome = (typeof SWEEP_OUTCOMES)[number];

/** Neighbouring points with the same outcome. Times count from the case's origin. */
export interface SweepSpan {
  readonly fromNs: number;
  readonly toNs: number;
  readonly points: number;
  readonly outcome: SweepOutcome;
  /** Of the finding. */
  readonly signature?: string;
}

/** The sweep of one kind of fault. */
export interface SweepRow {
  readonly fault: FaultName;
  /** How many points the run has for it, and how many of them were tried. */
  readonly points: number;
  readonly tried: number;
  readonly outcomes: Readonly<Record<SweepOutcome, number>>;
  /** In the order of time. */
  readonly spans: readonly SweepSpan[];
  /** Why the first fault that did not fire did not. */
  readonly whyNotFired?: string;
}

/** The last sweep in a campaign's folder. */
export interface SweepRecord {
  readonly imageHashes: readonly string[];
  /** False if the run was too busy for all its points to be found. */
  readonly isComplete: boolean;
  readonly rows: readonly SweepRow[];
}

const count = z.number().nonnegative("must not be negative");
const outcome = z.enum(SWEEP_OUTCOMES);
const span = z.object({ fromNs: count, toNs: count, points: count, outcome, signature: z.string().optional() });
const row = z.object({
  fault: z.enum(FAULT_NAMES),
  points: count,
  tried: count,
  outcomes: z.record(outcome, count),
  spans: z.array(span),
  whyNotFired: z.string().optional(),
});
const schema: z.ZodType<SweepRecord> = z.object({
  imageHashes: z.array(z.string()),
  isComplete: z.boolean(),
  rows: z.array(row),
});

/** Undefined if there has been no sweep. */
export function readSweep(folder: string): SweepRecord | undefined {
  const file = path.join(folder, SWEEP_FILE);
  if (!existsSync(file)) return undefined;
  const document = parseJson(readText(file, MAX_CASE_FILE_SIZE), file);
  refuseNewerVersion(document, VERSION);
  return validate(document, schema);
}

export function writeSweep(folder: string, record: SweepRecord): void {
  writeAtomically(path.join(folder, SWEEP_FILE), `${JSON.stringify({ version: VERSION, ...record })}\n`);
}
