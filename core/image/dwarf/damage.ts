import { InputError } from "../../input-error.js";

const MOST_FAILURES = 1000;

/** Keeps broken debug information from stopping a run, and remembers what was wrong first. */
export class Damage {
  firstCause: string | undefined;
  private failures = 0;

  /** Whether so much has failed that reading on would only waste time. */
  get isHopeless(): boolean {
    return this.failures > MOST_FAILURES;
  }

  /** The result of `read`, or undefined if what it reads is broken. */
  contain<Result>(read: () => Result): Result | undefined {
    if (this.isHopeless) return undefined;
    try {
      return read();
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      this.firstCause ??= error.message;
      this.failures++;
      return undefined;
    }
  }
}
