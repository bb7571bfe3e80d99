// Booted firmware, as a test file sees it. It is public.

import type { Arbitrary, Parameters } from "fast-check";
import type { FilePath, Options } from "../harness/api/types.js";
import type { Arbitraries } from "./arbitraries/arbitraries.js";
import type { Chip } from "./chip.js";

export interface BootOptions extends Options {
  /** The folder for saved failures, `mzfuzz-failures` unless given. With `false`, none are saved or run. */
  readonly failures?: FilePath | false;
  /** A `.mzhits` file that receives the firmware's coverage, for `mzfuzz report`. */
  readonly coverage?: FilePath;
}

/** It fails by throwing, by returning false, or by a finding. It may run more than once for the same values. */
export type Predicate<Values extends unknown[]> = (chip: Chip, ...values: Values) => unknown;

/** Those of fast-check's parameters that leave the reporting to mzfuzz. */
export type RunParameters<Values> = Pick<
  Parameters<Values>,
  "numRuns" | "seed" | "path" | "examples" | "endOnFailure" | "maxSkipsPerRun" | "interruptAfterTimeLimit" | "unbiased"
>;

type ArbitrariesOf<Values> = { [Index in keyof Values]: Arbitrary<Values[Index]> };

/** Firmware that has started up. Every case begins at its ready point. */
export interface Firmware extends Arbitraries {
  /**
   * Like `fc.assert(fc.property(...))`. It throws a `PropertyFailure` with the shrunk counterexample, and saves that
   * under `name`, to run first from then on.
   */
  assert<Values extends [unknown, ...unknown[]]>(
    name: string,
    ...property: [...arbitraries: ArbitrariesOf<Values>, predicate: Predicate<Values>]
  ): void;
  assert<Values extends [unknown, ...unknown[]]>(
    name: string,
    ...property: [
      ...arbitraries: ArbitrariesOf<Values>,
      predicate: Predicate<Values>,
      parameters: RunParameters<Values>,
    ]
  ): void;

  /** Runs one case under all detectors, and gives what `body` returns. */
  run<Result>(body: (chip: Chip) => Result): Result;

  /** Gives `test`, of vitest or `node:test`, a test for each `.mzcase` file in a folder. It fails on any finding. */
  regressions(folder: FilePath, test: (name: string, body: () => void) => unknown): void;
}
