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
    // Test runners print the enumerable fields, which would repeat the message at length.
    for (const [key, value] of Object.entries(facts)) Object.defineProperty(this, key, { value });
  }
}
