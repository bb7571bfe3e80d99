import type { Turn } from "./turn.js";

/** A turn that depends on nothing but a few words. Whenever they hold the same values again, it repeats itself. */
export class KnownTurn {
  /** Triples of a word's index, a mask and a value. */
  private readonly inputs: Int32Array;
  /** Pairs of a register and the value that the turn leaves in it; undefined if it has other effects too. */
  readonly outputs: Int32Array | undefined;

  constructor({ locations }: Turn, words: Int32Array, onlyWritesRegisters: boolean) {
    const inputs = locations.filter(({ input }) => input !== 0);
    const outputs = locations.filter(({ written }) => written !== 0);
    this.inputs = Int32Array.from(inputs.flatMap(({ index, input, initial }) => [index, input, initial & input]));
    this.outputs = onlyWritesRegisters
      ? Int32Array.from(outputs.flatMap(({ index }) => [index, words[index]]))
      : undefined;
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
