import type { Case } from "../case.js";
import { MZCASE_EXTENSION } from "../case-files/case-file.js";
import { writtenCase } from "../case-files/write-case.js";
import { sha256Of } from "../files.js";
import type { Finding } from "../finding.js";

export const STATE_FILE = "mzfuzz-campaign.json";
export const SWEEP_FILE = "sweep.json";
export const CORPUS_FOLDER = "corpus";
export const FINDINGS_FOLDER = "findings";
export const DAMAGED_FOLDER = "damaged";
export const REPORT_FOLDER = "report";

const NAME_DIGITS = 16;

/** From the case alone, so that an entry keeps its name when the image is rebuilt. */
export function corpusFileName(testCase: Case): string {
  return `${sha256Of(JSON.stringify(writtenCase(testCase))).slice(0, NAME_DIGITS)}${MZCASE_EXTENSION}`;
}

export function findingFileName({ kind, signature }: Finding): string {
  return `${kind}-${sha256Of(signature).slice(0, NAME_DIGITS)}${MZCASE_EXTENSION}`;
}
