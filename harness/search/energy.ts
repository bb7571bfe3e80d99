import { isFault } from "../../core/inputs/events.js";
import type { Random } from "../../corpus/random.js";
import type { Entry, Knowledge } from "./knowledge.js";

const NEW_EDGE_BONUS = 4;
const FRESH_BONUS = 6;
const FRESH_FOR_BATCHES = 24;

/** Picks entries to mutate: more often those that are alone in reaching something, are fresh, and are quick. */
export class EntryPicker {
  private readonly totals: number[] = [];

  constructor(
    private readonly knowledge: Knowledge,
    private readonly batch: number,
  ) {}

  pick(random: Random): Entry {
    const { totals, knowledge } = this;
    const { entries } = knowledge;
    while (totals.length < entries.length) totals.push((totals.at(-1) ?? 0) + this.energyOf(entries[totals.length]));
    const target = random.fraction() * totals[totals.length - 1];
    let [low, high] = [0, totals.length - 1];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (totals[middle] > target) high = middle;
      else low = middle + 1;
    }
    return entries[low];
  }

  private energyOf({ testCase, novelties, hasNewEdge, batch, cost }: Entry): number {
    // A run through start-up without input is only there for the faults that its study aims at start-up.
    if (testCase.origin === "power-on" && testCase.events.every(isFault)) return 0;
    const fewest = novelties.reduce(
      (least, feature) => Math.min(least, this.knowledge.holdersOf(feature)),
      this.knowledge.entries.length,
    );
    const freshness = 1 + FRESH_BONUS / (1 + (this.batch - batch) / FRESH_FOR_BATCHES);
    return ((hasNewEdge ? NEW_EDGE_BONUS : 1) * freshness) / (Math.sqrt(fewest) * cost);
  }
}
