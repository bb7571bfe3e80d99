import type { Picoseconds } from "../core/time.js";
import type { Case } from "./case.js";
import type { Finding } from "./finding.js";
import type { TargetSettings } from "./settings/settings.js";

export interface ImageReference {
  /** Absolute, or relative to the working folder. Files hold it relative to themselves. */
  readonly path: string;
  /** Of the file's bytes, in lower-case hex. */
  readonly sha256: string;
}

/** What a `.mzcase` file holds: a case with all that it takes to run it again. */
export interface Reproduction {
  readonly case: Case;
  readonly images: readonly ImageReference[];
  readonly target: TargetSettings;
  /** Where the ready point lay for these very images. A rebuilt image has its own. */
  readonly readyTime?: Picoseconds;
  /** What the run is expected to find. */
  readonly finding: Finding | null;
}

/** What a case file of either format holds. A JSON case names no images, settings or finding. */
export type CaseFile = Pick<Reproduction, "case"> & Partial<Reproduction>;

/** The same for the same images, wherever they lie. */
export function fingerprintOf({ images }: Pick<Reproduction, "images">): string {
  return images.map(({ sha256 }) => sha256).join();
}
