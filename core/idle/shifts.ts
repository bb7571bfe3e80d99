import { commonDivisor, lowestBit } from "../bits.js";
import type { KnownTurn } from "./known-turn.js";
import type { Drift } from "./turn.js";

const MAX_FAILURES = 8;

/** Guesses which words keep changing under an idle loop, as a count of ticks or the ends of a ring buffer do. */
export class Shifts {
  /** The turn that was proved last. */
  latest: KnownTurn | undefined;

  private changedBefore: ReadonlyMap<number, Drift> = new Map();
  private failures = 0;
  private guessesToSkip = 0;

  /** The steps of the words that have changed since the last proof, and before it too. */
  guess(words: Int32Array): Map<number, Drift> | undefined {
    if (!this.latest || this.guessesToSkip-- > 0) return undefined;
    const changes = this.latest.changesIn(words);
    const lasting = [...changes].filter(([index]) => this.changedBefore.has(index));
    if (changes.size > 0) this.changedBefore = changes;
    return lasting.length > 0 ? stepsOf(lasting) : undefined;
  }

  noteOutcome(wasProved: boolean): void {
    this.failures = wasProved ? 0 : Math.min(this.failures + 1, MAX_FAILURES);
    this.guessesToSkip = (1 << this.failures) >> 1;
  }
}

/** The smallest steps that lead to these changes together. */
function stepsOf(changes: readonly (readonly [index: number, change: Drift])[]): Map<number, Drift> {
  const sizes = changes.map(([, { slope, lanes }]) => Math.abs(slope >> lowestBit(lanes)));
  const count = sizes.reduce(commonDivisor, 0);
  return new Map(changes.map(([index, { slope, lanes }]) => [index, { slope: (slope / count) | 0, lanes }]));
}
