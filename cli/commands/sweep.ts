import type { FaultName } from "../../core/inputs/events.js";
import type { Case } from "../../corpus/case.js";
import { readCaseFile } from "../../corpus/case-files/case-file.js";
import type { Finding } from "../../corpus/finding.js";
import { parseFaults } from "../../corpus/quantities/faults.js";
import { parseInteger } from "../../corpus/quantities/integer.js";
import type { StoredFinding } from "../../corpus/store/campaign-folder.js";
import { CampaignStore } from "../../corpus/store/campaign-store.js";
import { readKnownFindings } from "../../corpus/store/known-findings.js";
import { failsTheRun } from "../../corpus/store/state.js";
import { writeSweep } from "../../corpus/store/sweep-file.js";
import { findReadyTime } from "../../harness/survey/ready-point.js";
import { sweep } from "../../harness/sweep/sweep.js";
import { subjectOf } from "../../harness/target.js";
import { fileArgument } from "../../reports/terminal/command-line.js";
import { formatFinding } from "../../reports/terminal/finding.js";
import { progressBar, sweepLines } from "../../reports/terminal/sweep.js";
import { harmless } from "../../reports/terminal/text.js";
import { reportOnCampaign } from "../campaign-report.js";
import { findingsJson } from "../findings-json.js";
import { addTargetOptions, defineCommand, parsedOption, type TargetFlags } from "../options.js";
import { printJson, setExitStatus, shortPath, stderr, stdout } from "../output.js";
import { openTarget, settingsOf } from "../target.js";

interface SweepFlags extends TargetFlags {
  readonly case: string;
  readonly faults?: readonly FaultName[];
  readonly points?: number;
  readonly out?: string;
  readonly known?: string;
}

const DEFAULT_POINTS = 1000;
const MAX_POINTS = 100_000;
const ERASE_LINE = "\r\x1b[K";

export const command = defineCommand("sweep", "Inject faults at every point of one good run where they can matter", [
  "sweep bootloader.elf --case update.json --faults power",
  "sweep firmware.elf --case start-motor.json --faults ecc,clock --points 5000",
])
  .argument("[image...]", "ELF or Intel HEX files; later ones load over earlier ones")
  .requiredOption("--case <file>", "a run without a finding: a JSON case or a .mzcase file")
  .addOption(
    parsedOption(
      "--faults <list>",
      "all, or of ecc, clock, power, reset, ram, can, i2c (default: ecc,clock)",
      parseFaults,
    ),
  )
  .addOption(
    parsedOption("--points <count>", `the most points for each fault (default: ${DEFAULT_POINTS})`, (text) =>
      parseInteger(text, 1, MAX_POINTS),
    ),
  )
  .option("--out <folder>", "the campaign's folder, for the findings and the outcomes (default: mzfuzz-out)")
  .option("--known <file>", "findings that do not fail the run")
  .action(sweepCase);
addTargetOptions(command);

async function sweepCase(images: string[], flags: SweepFlags): Promise<void> {
  const recorded = readCaseFile(flags.case);
  const own = { images, faults: flags.faults, out: flags.out, knownFindings: flags.known };
  const settings = await settingsOf(flags, own, recorded);
  const { faults, out, knownFindings } = settings;
  const opened = await openTarget(settings, recorded);
  // After a reset, a run must last for another start-up.
  const target = { ...opened, readyTime: opened.readyTime ?? findReadyTime(opened) };
  const store = await CampaignStore.open(out, subjectOf(target), readKnownFindings(knownFindings));
  const findings: StoredFinding[] = [];
  const onFinding = (finding: Finding, testCase: Case): void =>
    void findings.push(store.saveFinding(testCase, finding));
  try {
    const maxPoints = flags.points ?? DEFAULT_POINTS;
    const record = await sweep(target, recorded.case, { faults, maxPoints, onFinding, onProgress: showProgress });
    writeSweep(out, record);
    const report = await reportOnCampaign(target, settings);
    if (flags.json) printJson({ ...record, ...findingsJson(findings), report: report ?? null });
    else stdout.print(...findings.flatMap(findingLines), ...sweepLines(record, stdout.style));
    if (report !== undefined) stderr.print(`Report: ${harmless(report)}`);
  } finally {
    store.close();
  }
  setExitStatus(findings.some(failsTheRun));
}

function showProgress(done: number, total: number): void {
  if (stderr.isTerminal) stderr.write(ERASE_LINE + (done < total ? progressBar(done, total) : ""));
}

function findingLines({ finding, file, case: testCase }: StoredFinding): string[] {
  const command = ["replay", fileArgument(shortPath(file))];
  return [formatFinding(finding, { case: testCase, command, style: stdout.style }), ""];
}
