import * as z from "zod";
import { writeAtomically } from "../atomic-write.js";
import { refuseNewerVersion, validate } from "../documents/document.js";
import { parseJson } from "../documents/json.js";
import { readText } from "../files.js";
import { MAX_CASE_FILE_SIZE } from "../limits.js";

const VERSION = 1;
/** A plot has no room for more, and the file is rewritten for each. */
const MAX_SAMPLES = 256;
const MAX_LAUNCHES = 100;

const FINDING_STATUSES = ["new", "still-there", "fixed", "known"] as const;
export type FindingStatus = (typeof FINDING_STATUSES)[number];

export function failsTheRun({ status }: { readonly status: FindingStatus }): boolean {
  return status === "new" || status === "still-there";
}

/** Where a campaign stood, counting from its latest launch. */
export interface Sample {
  readonly seconds: number;
  readonly executions: number;
  readonly branches: number;
  readonly corpus: number;
  readonly findings: number;
}

/** One time that the campaign was started or resumed. */
export interface Launch {
  /** ISO 8601. */
  readonly startedAt: string;
  readonly seed: number;
  readonly imageHashes: readonly string[];
  readonly samples: readonly Sample[];
}

export interface FindingRecord {
  readonly signature: string;
  readonly status: FindingStatus;
  /** ISO 8601. */
  readonly firstSeen: string;
}

export interface CampaignState {
  /** Oldest first. */
  readonly launches: readonly Launch[];
  readonly findings: readonly FindingRecord[];
}

export const EMPTY_STATE: CampaignState = { launches: [], findings: [] };

const count = z.number().nonnegative("must not be negative");
const sample = z.object({ seconds: count, executions: count, branches: count, corpus: count, findings: count });
const stateSchema: z.ZodType<CampaignState> = z.object({
  launches: z.array(
    z.object({ startedAt: z.string(), seed: z.number(), imageHashes: z.array(z.string()), samples: z.array(sample) }),
  ),
  findings: z.array(z.object({ signature: z.string(), status: z.enum(FINDING_STATUSES), firstSeen: z.string() })),
});

export function readState(file: string): CampaignState {
  const document = parseJson(readText(file, MAX_CASE_FILE_SIZE), file);
  refuseNewerVersion(document, VERSION);
  return validate(document, stateSchema);
}

export function writeState(file: string, state: CampaignState): void {
  writeAtomically(file, `${JSON.stringify({ version: VERSION, ...state })}\n`);
}

export function withLaunch(state: CampaignState, launch: Launch): CampaignState {
  return { ...state, launches: [...state.launches, launch].slice(-MAX_LAUNCHES) };
}

export function withSample(state: CampaignState, sample: Sample): CampaignState {
  const launch = state.launches.at(-1);
  if (!launch) throw new Error("a sample needs a launch to belong to");
  return { ...state, launches: state.launches.with(-1, { ...launch, samples: thinned([...launch.samples, sample]) }) };
}

/** Drops the sample whose neighbours are closest, so that those left spread over the whole launch. */
function thinned(samples: readonly Sample[]): readonly Sample[] {
  if (samples.length <= MAX_SAMPLES) return samples;
  const gaps = samples.slice(2).map(({ seconds }, index) => seconds - samples[index].seconds);
  return samples.toSpliced(gaps.indexOf(Math.min(...gaps)) + 1, 1);
}

export function withFindingRecord(state: CampaignState, record: FindingRecord): CampaignState {
  const index = state.findings.findIndex(({ signature }) => signature === record.signature);
  return { ...state, findings: index < 0 ? [...state.findings, record] : state.findings.with(index, record) };
}
