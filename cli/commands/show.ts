import { NANOSECOND } from "../../core/time.js";
import { readCaseFile } from "../../corpus/case-files/case-file.js";
import { writtenCase } from "../../corpus/case-files/write-case.js";
import { formatCaseFile } from "../../reports/terminal/case-file.js";
import { type CommonFlags, defineCommand } from "../options.js";
import { printJson, shortPath, stdout } from "../output.js";

export const command = defineCommand("show", "Print a case or a reproduction file, without running it", [
  "show overflow.mzcase",
])
  .argument("<file>", "a JSON case or a .mzcase file")
  .action(show);

function show(file: string, flags: CommonFlags): void {
  const { case: testCase, images = [], target, readyTime, finding = null } = readCaseFile(file);
  if (flags.json) {
    const readyTimeNs = readyTime === undefined ? null : readyTime / NANOSECOND;
    printJson({ file, images, target: target ?? null, readyTimeNs, case: writtenCase(testCase), finding });
  } else {
    const shortened = images.map((image) => ({ ...image, path: shortPath(image.path) }));
    stdout.print(formatCaseFile(file, { case: testCase, images: shortened, target, readyTime, finding }, stdout.style));
  }
}
