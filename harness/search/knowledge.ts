import type { Coverage } from "../../core/coverage.js";
import type { InputSource } from "../../core/inputs/sources.js";
import type { Case } from "../../corpus/case.js";
import type { Finding } from "../../corpus/finding.js";
import type { Checksum } from "../compare/checksums.js";
import { nameOf } from "../survey/probe.js";
import { edgeOf, type Feature, FeatureSet } from "./features.js";
import { Tuning } from "./tuning.js";

/** Something that a batch has learnt. A campaign's knowledge is the list of those that were new, in order. */
export type Discovery =
  | EntryDiscovery
  | { readonly kind: "finding"; readonly testCase: Case; readonly finding: Finding }
  /** A suspicion, or the signature of a first alarm, that has been examined. */
  | { readonly kind: "examined"; readonly reason: string }
  | { readonly kind: "source"; readonly source: InputSource }
  | { readonly kind: "token"; readonly token: Uint8Array }
  | { readonly kind: "flash-read"; readonly address: number }
  | { readonly kind: "checksum"; readonly checksum: Checksum };

export interface EntryDiscovery {
  readonly kind: "entry";
  readonly testCase: Case;
  readonly features: Float64Array;
  /** An estimate of the work of running it, in effort. */
  readonly cost: number;
  readonly batch: number;
  /** How many tasks of its study are done; infinite once all are. */
  studied: number;
}

/** A case of the corpus. */
export interface Entry extends Pick<EntryDiscovery, "testCase" | "cost" | "batch"> {
  /** What it was the first to reach. */
  readonly novelties: readonly Feature[];
  readonly hasNewEdge: boolean;
}

/** All that the search knows. What is added after `mark` can be taken back, as a batch's own finds must be. */
export class Knowledge {
  readonly entries: Entry[] = [];
  readonly sources: InputSource[] = [];
  readonly tokens: Uint8Array[] = [];
  readonly flashAddresses: number[] = [];
  readonly checksums: Checksum[] = [];
  readonly features: FeatureSet;

  /** How many entries have each feature. */
  private readonly holders = new Map<Feature, number>();
  private readonly keys = new Set<string>();
  private undo: (() => void)[] | undefined;

  constructor(coverage?: Coverage, idleEdges?: ReadonlySet<number>) {
    this.features = new FeatureSet(coverage, idleEdges);
  }

  holdersOf(feature: Feature): number {
    return this.holders.get(feature) ?? 0;
  }

  hasExamined(reason: string): boolean {
    return this.keys.has(`examined ${reason}`);
  }

  hasFinding(signature: string): boolean {
    return this.keys.has(`finding ${signature}`);
  }

  /** Whether the firmware has this finding with no input at all. */
  isUnavoidable(signature: string): boolean {
    return this.keys.has(`unavoidable ${signature}`);
  }

  /** False if it is nothing new. */
  add(discovery: Discovery): boolean {
    switch (discovery.kind) {
      case "entry":
        return this.addEntry(discovery);
      case "finding":
        return this.addFinding(discovery.finding, discovery.testCase);
      case "examined":
        return this.addKey(`examined ${discovery.reason}`);
      case "source":
        return this.addTo(this.sources, discovery.source, `source ${keyOf(discovery.source)}`, MAX_SOURCES);
      case "token":
        return this.addTo(this.tokens, discovery.token, `token ${discovery.token}`, Tuning.maxTokens);
      case "flash-read":
        return this.addTo(this.flashAddresses, discovery.address, `flash ${discovery.address}`, MAX_FLASH_ADDRESSES);
      case "checksum":
        return this.addTo(this.checksums, discovery.checksum, `checksum ${discovery.checksum.pc}`, Tuning.maxChecksums);
    }
  }

  mark(): void {
    this.undo = [];
  }

  rollBack(): void {
    for (const step of this.undo?.reverse() ?? []) step();
    this.undo = undefined;
  }

  private addEntry({ testCase, features, cost, batch }: EntryDiscovery): boolean {
    const novelties = [...features].filter((feature) => !this.features.has(feature));
    if (novelties.length === 0 && this.entries.length > 0) return false;
    const hasNewEdge = novelties.some((feature) => !this.features.hasEdge(edgeOf(feature)));
    const count = (step: 1 | -1): void => {
      for (const feature of novelties) this.features.turn(feature, step > 0);
      for (const feature of features) this.holders.set(feature, this.holdersOf(feature) + step);
    };
    this.entries.push({ testCase, cost, batch, novelties, hasNewEdge });
    count(1);
    this.undo?.push(() => {
      this.entries.pop();
      count(-1);
    });
    return true;
  }

  private addFinding({ signature }: Finding, { events, start }: Case): boolean {
    if (!this.addKey(`finding ${signature}`)) return false;
    if (events.length === 0 && !start) this.addKey(`unavoidable ${signature}`);
    return true;
  }

  private addTo<Item>(list: Item[], item: Item, key: string, limit: number): boolean {
    if (list.length >= limit || !this.addKey(key)) return false;
    list.push(item);
    this.undo?.push(() => list.pop());
    return true;
  }

  private addKey(key: string): boolean {
    if (this.keys.has(key)) return false;
    this.keys.add(key);
    this.undo?.push(() => this.keys.delete(key));
    return true;
  }
}

const MAX_SOURCES = 256;
const MAX_FLASH_ADDRESSES = 8192;

/** A source counts as another one when it takes other input. */
function keyOf(source: InputSource): string {
  if (source.kind === "can") return `${nameOf(source)} ${JSON.stringify(source.filters)}`;
  if (source.kind === "uart") return `${nameOf(source)} ${source.hasParity} ${source.hasNinthBit}`;
  return source.kind === "i2c-transfer" ? `${nameOf(source)} ${source.address}` : nameOf(source);
}
