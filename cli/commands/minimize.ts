import path from "node:path";
import { InputError } from "../../core/input-error.js";
import { MZCASE_EXTENSION, readCaseFile, writeCaseFile } from "../../corpus/case-files/case-file.js";
import { sizeOf } from "../../corpus/payload.js";
import { minimizeCase } from "../../harness/minimize.js";
import { subjectOf } from "../../harness/target.js";
import { replayArguments } from "../../reports/terminal/command-line.js";
import { formatFinding } from "../../reports/terminal/finding.js";
import { addTargetOptions, defineCommand, imageOption, type TargetFlags } from "../options.js";
import { printJson, setExitStatus, shortPath, stdout } from "../output.js";
import { openRecordedTarget } from "../target.js";

interface MinimizeFlags extends TargetFlags {
  readonly image?: readonly string[];
  readonly out?: string;
}

export const command = defineCommand("minimize", "Make a case as small as it can be with the same finding", [
  "minimize crash.mzcase",
  "minimize capture.json --image firmware.elf --out crash.mzcase",
])
  .argument("<file>", "a JSON case or a .mzcase file that has a finding")
  .option("--out <file>", `where to write the result (default: beside it, ending in .min${MZCASE_EXTENSION})`)
  .addOption(imageOption())
  .action(minimizeFile);
addTargetOptions(command);

async function minimizeFile(file: string, flags: MinimizeFlags): Promise<void> {
  const recorded = readCaseFile(file);
  const target = await openRecordedTarget(file, recorded, flags);
  const result = minimizeCase(target, recorded.case);
  if (!result) throw new InputError(`${file}: gives no finding, so there is nothing to minimize`);

  const { dir, name } = path.parse(file);
  const out = flags.out ?? path.join(dir, `${name}.min${MZCASE_EXTENSION}`);
  const { testCase, finding } = result;
  writeCaseFile(out, { ...subjectOf(target), case: testCase, finding });
  const size = { before: sizeOf(recorded.case.events), after: sizeOf(testCase.events) };
  const report = formatFinding(finding, {
    case: testCase,
    command: replayArguments(out, finding, target.property && shortPath(target.property)),
    style: stdout.style,
  });
  if (flags.json) printJson({ finding, case: out, size });
  else stdout.print(report, "", `From ${size.before} bytes and events to ${size.after}`);
  setExitStatus(true);
}
