import type { Finding } from "../../corpus/finding.js";

/** Its message tells all. Where the predicate threw, that error is its `cause`. */
export class PropertyFailure extends Error {
  override readonly name = "PropertyFailure";
  /** The shrunk values, one for each arbitrary. */
  readonly counterexample: readonly unknown[] | undefined;
  readonly finding: Finding | undefined;
  /** A file for `mzfuzz replay`, where only inputs and faults led to the failure. */
  readonly caseFile: string | undefined;

  constructor(
    message: string,
    facts: Partial<Pick<PropertyFailure, "counterexample" | "finding" | "caseFile">> = {},
    options?: { readonly cause?: unknown },
  ) {
    super(message, options);
    this.counterexample = facts.counterexample;
    this.finding = facts.finding;
    this.caseFile = facts.caseFile;
  }
}
