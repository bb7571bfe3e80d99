import type { Turn } from "./turn.js";

/** A turn that depends on nothing but a few words. Whenever they hold the same values again, it repeats itself. */
export class KnownTurn {
  /** Triples of a word's index, a mask and a value. */
  private readonly inputs: number[] = [];
  /** Pairs of a register and the value that the turn leaves in it; undefined if it has other effects too. */
  readonly outputs: number[] | undefined;

  constructor({ locations }: Turn, words: Int32Array, onlyWritesRegisters: boolean) {
    this.outputs = onlyWritesRegisters ? [] : undefined;
    for (const { index, input, initial, written } of locations) {
      if (input !== 0) this.inputs.push(index, input, initial & input);
      if (written !== 0) this.outputs?.push(index, words[index]);
    }
  }

  holdsIn(words: Int32Array): boolean {
    const { inputs } = this;
    // The words that a loop polls come last, and are the likeliest to differ.
    for (let at = inputs.length - 3; at >= 0; at -= 3) {
      if ((words[inputs[at]] & inputs[at + 1]) !== inputs[at + 2]) return false;
    }
    return true;
  }
}
