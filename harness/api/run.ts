import type { Case } from "../../corpus/case.js";
import { readCaseFile } from "../../corpus/case-files/case-file.js";
import { readCase } from "../../corpus/case-files/read-case.js";
import { writtenCase } from "../../corpus/case-files/write-case.js";
import { findCaseFiles } from "../../corpus/store/find-case-files.js";
import { findImages } from "../recorded-target.js";
import { type Replay, replay as replayCase, verdictOf } from "../replay.js";
import { openTarget, pathOf } from "./open-target.js";
import type { FilePath, Options, ReplayResult, RunResult } from "./types.js";

/** Runs one case from power-on under all detectors, as `mzfuzz run --case` does. The case may be a file. */
export function run(images: FilePath | readonly FilePath[], input: Case | FilePath, options: Options = {}): RunResult {
  const isFile = typeof input === "string" || input instanceof URL;
  const recorded = isFile ? readCaseFile(pathOf(input)) : { case: checked(input) };
  return resultOf(replayCase(openTarget(images, options, recorded), recorded.case));
}

/**
 * Runs a reproduction file, a folder of them or a campaign's findings again, as `mzfuzz replay` does. `images` stand in
 * for the recorded ones.
 */
export function replay(
  source: FilePath,
  { images, ...options }: Options & { readonly images?: FilePath | readonly FilePath[] } = {},
): ReplayResult[] {
  return findCaseFiles(pathOf(source)).map((file) => {
    const recorded = readCaseFile(file);
    const target = openTarget(images ?? findImages(file, recorded), options, recorded);
    const result = resultOf(replayCase(target, recorded.case));
    const expected = recorded.finding ?? null;
    return { ...result, file, expected, verdict: verdictOf(expected, result.finding) };
  });
}

/** A case from a program meets the same checks as one from a file, and comes out sorted. */
function checked(testCase: Case): Case {
  const value = writtenCase(testCase);
  return readCase({ value, placeOf: () => "the case" }, value, []);
}

function resultOf({ finding, timeNs, instructions, stateHash, resets, uart }: Replay): RunResult {
  return { finding, timeNs, instructions, stateHash, resets, uart };
}
