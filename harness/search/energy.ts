import { isFault } from "../../core/inputs/events.js";
import type { Random } from "../../corpus/random.js";
import type { Entry, Knowledge } from "./knowledge.js";

/** Entries that only pass known edges more often are by far the most, and would crowd out the others. */
const COUNTS_ONLY_ONE_IN = 4;
const FRESH_BONUS = 6;
const FRESH_FOR_BATCHES = 24;

class WeightedEntries {
  readonly entries: Entry[] = [];
  private readonly totals: number[] = [];

  add(entry: Entry, weight: number): void {
    this.entries.push(entry);
    this.totals.push((this.totals.at(-1) ?? 0) + weight);
  }

  pick(random: Random): Entry {
    const { totals } = this;
    const target = random.fraction() * totals[totals.length - 1];
    let [low, high] = [0, totals.length - 1];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (totals[middle] > target) high = middle;
      else low = middle + 1;
    }
    return this.entries[low];
  }
}

/** Picks entries to mutate: more often those that are alone in reaching something, are fresh, and are quick. */
export class EntryPicker {
  private readonly withNewEdges = new WeightedEntries();
  private readonly withNewCounts = new WeightedEntries();
  private seen = 0;

  constructor(
    private readonly knowledge: Knowledge,
    private readonly batch: number,
  ) {}

  pick(random: Random): Entry | undefined {
    const { withNewEdges, withNewCounts, knowledge } = this;
    while (this.seen < knowledge.entries.length) this.add(knowledge.entries[this.seen++]);
    const isCounts = withNewCounts.entries.length > 0 && random.oneIn(COUNTS_ONLY_ONE_IN);
    const group = isCounts ? withNewCounts : withNewEdges;
    return group.entries.length > 0 ? group.pick(random) : undefined;
  }

  private add(entry: Entry): void {
    const { testCase, novelties, hasNewEdge, batch, cost } = entry;
    // A run through start-up without input is only there for the faults that its study aims at start-up.
    if (testCase.origin === "power-on" && testCase.events.every(isFault)) return;
    let fewestHolders = this.knowledge.entries.length;
    for (const feature of novelties) fewestHolders = Math.min(fewestHolders, this.knowledge.holdersOf(feature));
    const freshness = 1 + FRESH_BONUS / (1 + (this.batch - batch) / FRESH_FOR_BATCHES);
    (hasNewEdge ? this.withNewEdges : this.withNewCounts).add(entry, freshness / (Math.sqrt(fewestHolders) * cost));
  }
}
