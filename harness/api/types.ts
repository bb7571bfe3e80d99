// What programs give to mzfuzz and get from it. It is public.

import type { ResetCause } from "../../core/signals.js";
import type { Finding, FindingKind } from "../../corpus/finding.js";

/** Paths count from the working folder. */
export type FilePath = string | URL;

/** Settings as the settings file holds them. They win over that file, as flags do. */
export interface Options {
  /** The settings file. Left out, `mzfuzz.config.json` if the working folder has one. */
  readonly config?: FilePath;
  readonly device?: string;
  readonly crystal?: string | number;
  readonly board?: Readonly<Record<string, unknown>>;
  readonly failAt?: readonly (string | number)[];
  readonly ready?: string | number;
  readonly disabledDetectors?: readonly FindingKind[];
  readonly promotedWarnings?: readonly string[];
  /** The file of your own check. */
  readonly property?: FilePath;
}

export interface RunResult {
  readonly finding: Finding | null;
  /** From power-on to the end of the run. */
  readonly timeNs: number;
  readonly instructions: number;
  readonly stateHash: string;
  readonly resets: readonly ResetCause[];
  /** What each UART has sent, by its number. */
  readonly uart: Readonly<Record<number, { readonly hex: string; readonly text: string }>>;
}

export interface ReplayResult extends RunResult {
  readonly file: string;
  readonly expected: Finding | null;
  /** How the finding compares with the expected one. Where none is expected, it is `clean` or `new`. */
  readonly verdict: "reproduced" | "different" | "gone" | "clean" | "new";
}
