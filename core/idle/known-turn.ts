import { Layout } from "../memory/layout.js";
import type { Drift, Turn } from "./turn.js";

/** A word of RAM that the turn reads and leaves alone, so that only a handler or a bus master can change it. */
interface Polled {
  readonly index: number;
  readonly lanes: number;
  readonly value: number;
  /** Not zero if the turn was proved for the word's further values too. */
  readonly slope: number;
}

/**
 * A turn that depends on nothing but a few words. Whenever they hold the same values again, it repeats itself. It
 * also does when its shifting words, such as a count of ticks, have all moved on by the same few steps.
 */
export class KnownTurn {
  /** Pairs of a register and the value that the turn leaves in it; undefined if it has other effects too. */
  readonly outputs: number[] | undefined;

  /** Triples of a word's index, a mask and a value. */
  private readonly inputs: number[] = [];
  private readonly polled: Polled[] = [];
  private readonly shifting: Polled[] = [];
  private readonly stepsLeft: number;
  /** The input that differed last time, which most likely still does. At first, one that never differs. */
  private suspectIndex = 0;
  private suspectMask = 0;
  private suspectValue = 0;

  constructor({ locations, turnsLeft }: Turn, words: Int32Array, onlyWritesRegisters: boolean) {
    const outputs: number[] = [];
    for (const { index, input, initial, initialSlope, written } of locations) {
      if (written !== 0) outputs.push(index, words[index]);
      if (input === 0) continue;
      const word = { index, lanes: input, value: initial & input, slope: initialSlope };
      if (initialSlope === 0) this.inputs.push(index, input, word.value);
      else this.shifting.push(word);
      if (written === 0 && index >= Layout.ram / 4) this.polled.push(word);
    }
    this.outputs = onlyWritesRegisters && this.shifting.length === 0 ? outputs : undefined;
    this.stepsLeft = turnsLeft;
  }

  holdsIn(words: Int32Array): boolean {
    if ((words[this.suspectIndex] & this.suspectMask) !== this.suspectValue) return false;
    return this.hasSameInputs(words) && (this.shifting.length === 0 || this.isInStep(words));
  }

  /** The polled words that have changed since, each with its whole change as its slope. */
  changesIn(words: Int32Array): Map<number, Drift> {
    const changed = this.polled.filter((word) => changeOf(word, words) !== 0);
    return new Map(changed.map((word) => [word.index, { slope: changeOf(word, words), lanes: word.lanes }]));
  }

  private hasSameInputs(words: Int32Array): boolean {
    const { inputs } = this;
    // The words that a loop polls come last, and are the likeliest to differ.
    for (let at = inputs.length - 3; at >= 0; at -= 3) {
      if ((words[inputs[at]] & inputs[at + 1]) === inputs[at + 2]) continue;
      this.suspectIndex = inputs[at];
      this.suspectMask = inputs[at + 1];
      this.suspectValue = inputs[at + 2];
      return false;
    }
    return true;
  }

  private isInStep(words: Int32Array): boolean {
    const { shifting } = this;
    const steps = Math.trunc(changeOf(shifting[0], words) / shifting[0].slope);
    if (steps < 0 || steps > this.stepsLeft) return false;
    for (const word of shifting) if (changeOf(word, words) !== Math.imul(steps, word.slope)) return false;
    return true;
  }
}

function changeOf({ index, lanes, value }: Polled, words: Int32Array): number {
  return ((words[index] & lanes) - value) | 0;
}
