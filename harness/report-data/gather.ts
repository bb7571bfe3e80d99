import path from "node:path";
import { fingerprintOf } from "../../corpus/reproduction.js";
import type { SourcePathMap } from "../../corpus/settings/settings.js";
import type { CampaignFolder, StoredFinding } from "../../corpus/store/campaign-folder.js";
import type { KnownFindings } from "../../corpus/store/known-findings.js";
import type { FindingStatus, Launch } from "../../corpus/store/state.js";
import type { SweepRecord } from "../../corpus/store/sweep-file.js";
import type { Hits } from "../coverage/hits.js";
import { type CountedCode, countCode, coverageOf } from "../coverage/measure-coverage.js";
import { replay } from "../replay.js";
import { surveyedExecutor } from "../survey/surveyed-executor.js";
import { subjectOf, type Target } from "../target.js";
import { Deadline } from "./deadline.js";
import { listingsOf } from "./listings.js";
import { replayCorpus } from "./replay-corpus.js";
import type { ReportData, ReportedFinding } from "./report-data.js";
import { findSource, portablePath } from "./source-finder.js";
import { findStuckBranches } from "./stuck-branches.js";

/** The most that each part may take. A usual campaign needs a fraction of it. */
const Seconds = { corpus: 15, findings: 5, stuckBranches: 1 } as const;
const STATUS_ORDER: readonly FindingStatus[] = ["new", "still-there", "known", "fixed"];

export interface GatherOptions {
  readonly sourcePaths: readonly SourcePathMap[];
  /** If given, it overrules what was known when the campaign ran. */
  readonly known?: KnownFindings;
}

/** Replays a campaign's findings and corpus on the target. It changes nothing in the folder. */
export function gatherCampaign(folder: CampaignFolder, subject: Target, options: GatherOptions): ReportData {
  const executor = surveyedExecutor(subject).executor;
  const target = executor.target;
  const [corpus, stored, sweep] = [folder.readCorpus(), folder.readFindings(), folder.readSweep()];
  const cases = [...stored, ...corpus].map((entry) => entry.case);
  const { hits, replayed, notices, witnesses } = replayCorpus(executor, cases, new Deadline(Seconds.corpus));
  const counted = countCode(target, hits);
  const findings = reportFindings(stored, target, options.known);
  const code = describeCode(target, counted, options, findings);
  return {
    ...code,
    launches: folder.launches,
    corpus: { size: corpus.length, replayed: Math.max(replayed - stored.length, 0) },
    findings,
    stuckBranches: findStuckBranches(executor, counted, witnesses, new Deadline(Seconds.stuckBranches)),
    sweep: sweep && isOf(sweep, target) ? sweep : undefined,
    notices,
    warnings: [
      ...code.warnings,
      ...otherImageWarnings(folder.launches.at(-1), sweep, target),
      ...folder.damaged.map(({ message }) => message),
    ],
  };
}

/** For hits that were recorded elsewhere, as by a test run. */
export function gatherHits(hits: Hits, target: Target, options: GatherOptions): ReportData {
  const nothing = { launches: [], corpus: { size: 0, replayed: 0 }, findings: [], stuckBranches: [], notices: [] };
  return { ...nothing, ...describeCode(target, countCode(target, hits), options, []) };
}

function describeCode(
  { files, image }: Target,
  counted: CountedCode,
  { sourcePaths }: GatherOptions,
  findings: readonly ReportedFinding[],
): Pick<ReportData, "images" | "device" | "coverage" | "sources" | "listings" | "warnings"> {
  const coverage = coverageOf(counted);
  const images = files.map(({ name }) => name);
  const lineCounts = new Map([
    ...findings.flatMap(({ finding }) => (finding.file === null ? [] : [[finding.file, 0] as const])),
    ...coverage.files.map((file) => [file.path, file.lines.at(-1)?.line ?? 0] as const),
  ]);
  const sources = new Map([...lineCounts].map(([file, count]) => [file, findSource(file, count, sourcePaths, images)]));
  const withoutSource = counted.routines.filter((_, index) => !sources.get(coverage.routines[index].file ?? "")?.lines);
  return {
    images: images.map((name) => path.basename(name)),
    device: image.part.name,
    coverage,
    sources,
    listings: listingsOf(withoutSource, counted.code.reader),
    warnings: image.program.warnings(),
  };
}

function reportFindings(stored: readonly StoredFinding[], target: Target, known?: KnownFindings): ReportedFinding[] {
  const deadline = new Deadline(Seconds.findings);
  return stored
    .map((entry) => ({ ...entry, status: statusOf(entry, known) }))
    .sort((a, b) => STATUS_ORDER.indexOf(a.status) - STATUS_ORDER.indexOf(b.status))
    .map(({ finding, status, firstSeen, file, case: testCase }) => {
      const note = known?.get(finding.signature) ?? "";
      const reported = { finding, status, firstSeen, note, file: portablePath(file), case: testCase };
      if (status === "fixed" || deadline.hasPassed) return reported;
      const { timeline, originNs, timeNs } = replay(target, testCase, { withTimeline: true });
      return { ...reported, run: timeline && { timeline, originNs, endNs: timeNs } };
    });
}

function statusOf({ status, finding }: StoredFinding, known: KnownFindings | undefined): FindingStatus {
  if (!known || status === "fixed") return status;
  if (known.has(finding.signature)) return "known";
  return status === "known" ? "still-there" : status;
}

function otherImageWarnings(fuzzed: Launch | undefined, sweep: SweepRecord | undefined, target: Target): string[] {
  const warnings = [
    fuzzed && !isOf(fuzzed, target) && "the findings are of the image that was fuzzed last, the coverage of another",
    sweep && !isOf(sweep, target) && "the sweep was of another build, and is left out",
  ];
  return warnings.filter((warning) => typeof warning === "string");
}

function isOf({ imageHashes }: Launch | SweepRecord, target: Target): boolean {
  return imageHashes.join() === fingerprintOf(subjectOf(target));
}
