import type { Proof } from "./prover.js";
import { Shifts } from "./shifts.js";
import type { Guess } from "./tracer.js";

const MAX_PROOFS = 32;
/** A lap is first given up when it is this much longer than the loop was, and later with each failure. */
const LAP_MARGIN = 32;
/** After so many slow laps, the loop may be idle in a new way. */
const MAX_SLOW_LAPS = 16;
const NOT_MISSED = Number.NEGATIVE_INFINITY;

/** What has been learnt about a loop that has been idle. */
export class Loop {
  /** Its length when last proved, in instructions. */
  length: number;
  guess: Guess | undefined;
  failures = 0;
  readonly shifts = new Shifts();

  private proofs: Proof[] = [];
  /** The instruction counts at the last look that found no proof, and at the first of a row of quick laps. */
  private missedAt = NOT_MISSED;
  private quickSince = NOT_MISSED;
  private slowLaps = 0;

  constructor(
    readonly number: number,
    readonly pc: number,
    first: Proof,
    public isCyclic: boolean,
  ) {
    this.length = first.length;
    this.guess = first.guess;
  }

  /** A longer lap has left the loop. */
  get maxLap(): number {
    return this.length + (LAP_MARGIN << this.failures);
  }

  keep(proof: Proof): void {
    this.shifts.latest = proof.known;
    if (proof.known) this.proofs = [proof, ...this.proofs.slice(0, MAX_PROOFS - 1)];
  }

  forgetProofs(): void {
    this.proofs = [];
  }

  proofThatHoldsIn(words: Int32Array): Proof | undefined {
    const { proofs } = this;
    for (let place = 0; place < proofs.length; place++) {
      const proof = proofs[place];
      if (!proof.known?.holdsIn(words)) continue;
      // Those in use rise to the front.
      proofs[place] = proofs[place >> 1];
      proofs[place >> 1] = proof;
      return proof;
    }
    return undefined;
  }

  noteIdle(): void {
    this.missedAt = NOT_MISSED;
    this.slowLaps = 0;
  }

  /**
   * Follows a look that found no proof. A loop that has work to do seldom goes through a whole turn as quickly as when
   * it is idle, and its work is best left to compiled code.
   */
  seemsBusy(instructions: number): boolean {
    const lap = instructions - this.missedAt;
    this.missedAt = instructions;
    if (lap <= 0 || lap > this.length) {
      this.quickSince = instructions;
      this.slowLaps++;
    }
    if (instructions - this.quickSince < this.length && this.slowLaps < MAX_SLOW_LAPS) return true;
    this.noteIdle();
    return false;
  }
}
