// Keeps a corpus small without losing coverage: every edge stays, with each rough count that some case passes it.

import type { Case } from "../../corpus/case.js";
import { sizeOf } from "../../corpus/payload.js";
import type { CampaignFolder, StoredFinding } from "../../corpus/store/campaign-folder.js";
import type { CampaignStore } from "../../corpus/store/campaign-store.js";
import { examine } from "../examine.js";
import { edgeOf, type Feature, featuresOf } from "../search/features.js";
import type { Surveyed } from "../survey/surveyed-executor.js";

export interface Curation {
  readonly before: number;
  readonly after: number;
  /** How many edges the corpus passes. */
  readonly edges: number;
}

interface Measured<Entry> {
  readonly entry: Entry;
  readonly features: Float64Array;
}

/** Removes each entry that has nothing which the others lack. Of equals, the smallest stays. */
export function pruneCorpus(store: CampaignStore, surveyed: Surveyed): Curation {
  const corpus = measureAll(store.readCorpus(), surveyed);
  const kept = new Set(coverOf(corpus, new Set()));
  for (const measured of corpus) if (!kept.has(measured)) store.removeCase(measured.entry.file);
  return { before: corpus.length, after: kept.size, edges: edgeCount([...kept]) };
}

/** Takes from other campaigns the entries that add coverage, and the findings that are there in this firmware. */
export function mergeCampaigns(
  store: CampaignStore,
  others: readonly CampaignFolder[],
  surveyed: Surveyed,
): Curation & { readonly findings: StoredFinding[] } {
  const own = measureAll(store.readCorpus(), surveyed);
  const offered = measureAll(
    others.flatMap((other) => other.readCorpus()),
    surveyed,
  );
  const taken = coverOf(offered, new Set(own.flatMap(({ features }) => [...features])));
  for (const { entry } of taken) store.addCase(entry.case);
  const findings = mergeFindings(
    store,
    others.flatMap((other) => other.readFindings()),
    surveyed,
  );
  return { before: own.length, after: own.length + taken.length, edges: edgeCount([...own, ...taken]), findings };
}

function mergeFindings(
  store: CampaignStore,
  offered: readonly StoredFinding[],
  { executor }: Surveyed,
): StoredFinding[] {
  const open = store.readFindings().filter(({ status }) => status !== "fixed");
  const signatures = new Set(open.map(({ finding }) => finding.signature));
  return offered.flatMap(({ case: testCase }) => {
    const finding = examine(executor, testCase)?.finding();
    if (!finding || signatures.has(finding.signature)) return [];
    signatures.add(finding.signature);
    return [store.saveFinding(testCase, finding)];
  });
}

/** Smallest first. */
function measureAll<Entry extends { readonly case: Case }>(
  entries: readonly Entry[],
  { executor, idleEdges }: Surveyed,
): Measured<Entry>[] {
  return entries
    .toSorted((a, b) => sizeOf(a.case.events) - sizeOf(b.case.events))
    .map((entry) => {
      executor.execute(entry.case);
      return { entry, features: featuresOf(executor.machine.chip.coverage, idleEdges) };
    });
}

/** Entries that together have all features beyond `present`, and of which none can be left out. */
function coverOf<Entry>(candidates: readonly Measured<Entry>[], present: ReadonlySet<Feature>): Measured<Entry>[] {
  const holders = new Map<Feature, number>();
  const holdersOf = (feature: Feature): number => (holders.get(feature) ?? 0) + Number(present.has(feature));
  const count = ({ features }: Measured<Entry>, step: number): void => {
    for (const feature of features) holders.set(feature, (holders.get(feature) ?? 0) + step);
  };
  const chosen = new Set<Measured<Entry>>();
  for (const candidate of candidates) {
    if (candidate.features.every((feature) => holdersOf(feature) > 0)) continue;
    chosen.add(candidate);
    count(candidate, 1);
  }
  for (const candidate of [...chosen].reverse()) {
    if (candidate.features.some((feature) => holdersOf(feature) === 1)) continue;
    chosen.delete(candidate);
    count(candidate, -1);
  }
  return [...chosen];
}

function edgeCount(entries: readonly Measured<unknown>[]): number {
  return new Set(entries.flatMap(({ features }) => [...features].map(edgeOf))).size;
}
