import path from "node:path";
import { readCaseFile } from "../corpus/case-files/case-file.js";
import { findCaseFiles, isFolder } from "../corpus/store/find-case-files.js";
import { openTarget } from "../harness/api/open-target.js";
import type { Options } from "../harness/api/types.js";
import { replay } from "../harness/replay.js";
import type { Target } from "../harness/target.js";
import { replayArguments } from "../reports/terminal/command-line.js";
import { formatFinding } from "../reports/terminal/finding.js";
import { PropertyFailure } from "./failures/property-failure.js";

/** Each file runs with its own recorded settings, on the images of `target`. */
export function addRegressionTests(
  source: string,
  target: Target,
  options: Options,
  test: (name: string, body: () => void) => unknown,
): void {
  const images = target.files.map(({ name }) => name);
  for (const file of findCaseFiles(source)) {
    test(isFolder(source) ? path.relative(source, file) : path.basename(file), () => {
      const recorded = readCaseFile(file);
      const { finding } = replay(openTarget(images, options, recorded), recorded.case);
      if (!finding) return;
      const command = [
        ...replayArguments(file, finding, target.property),
        ...images.flatMap((each) => ["--image", each]),
      ];
      throw new PropertyFailure(formatFinding(finding, { case: recorded.case, command }), { finding, caseFile: file });
    });
  }
}
