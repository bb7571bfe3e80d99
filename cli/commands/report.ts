import { readdirSync, statSync } from "node:fs";
import path from "node:path";
import { InputError } from "../../core/input-error.js";
import { accessing } from "../../corpus/files.js";
import { fingerprintOf } from "../../corpus/reproduction.js";
import { DEFAULT_SETTINGS, type SourcePathMap, targetSettingsOf } from "../../corpus/settings/settings.js";
import { CampaignFolder } from "../../corpus/store/campaign-folder.js";
import { REPORT_FOLDER, STATE_FILE } from "../../corpus/store/layout.js";
import { failsTheRun } from "../../corpus/store/state.js";
import { HITS_EXTENSION, readHitsFiles } from "../../harness/coverage/hits-file.js";
import { findImages } from "../../harness/recorded-target.js";
import { type GatherOptions, gatherCampaign, gatherHits } from "../../harness/report-data/gather.js";
import type { ReportData } from "../../harness/report-data/report-data.js";
import { readTarget, subjectOf } from "../../harness/target.js";
import { reportLines } from "../../reports/terminal/report.js";
import { harmless } from "../../reports/terminal/text.js";
import { writeReports } from "../../reports/write-reports.js";
import { gatherOptionsOf, sourcePathOption } from "../campaign-report.js";
import { type CampaignFlags, isCampaign, openCampaignTarget } from "../campaign-target.js";
import { findingsJson } from "../findings-json.js";
import { addTargetOptions, defineCommand, imageOption } from "../options.js";
import { printJson, setExitStatus, stderr, stdout } from "../output.js";
import { PACKAGE } from "../package.js";
import { settingsOf } from "../target.js";

interface ReportFlags extends CampaignFlags {
  readonly out?: string;
  readonly known?: string;
  readonly sourcePath?: readonly SourcePathMap[];
}

export const command = defineCommand("report", "Write a campaign's reports: HTML, LCOV, Cobertura, JUnit, SARIF", [
  "report mzfuzz-out",
  "report nightly --source-path C:/work/app=firmware --out public",
])
  .argument(
    "[folder]",
    `a campaign's folder, or ${HITS_EXTENSION} files of tests: one, or a folder (default: mzfuzz-out)`,
  )
  .option("--out <folder>", `where to write (default: ${REPORT_FOLDER}, in that folder)`)
  .option("--known <file>", "findings that do not fail the run")
  .addOption(sourcePathOption())
  .addOption(imageOption())
  .action(report);
addTargetOptions(command);

async function report(given: string | undefined, flags: ReportFlags): Promise<void> {
  const settings = await settingsOf(flags, { out: given, knownFindings: flags.known, sourcePaths: flags.sourcePath });
  const source = settings.out;
  const options = gatherOptionsOf(settings);
  const isFolder = accessing(source, () => statSync(source).isDirectory());
  const data = isCampaign(source)
    ? gatherCampaign(new CampaignFolder(source), await openCampaignTarget([source], flags), options)
    : gatherFromFiles(isFolder ? hitsFilesIn(source) : [source], flags, options);
  const folder = flags.out ?? path.join(isFolder ? source : path.dirname(source), REPORT_FOLDER);
  const files = writeReports(folder, data, PACKAGE.version);

  stderr.print(...data.warnings.map((warning) => `${stderr.style.warning("warning:")} ${harmless(warning)}`));
  if (flags.json) printJson({ files, ...jsonOf(data) });
  else stdout.print(...reportLines(data, stdout.style), `Report: ${harmless(files.html)}`);
  setExitStatus(data.findings.some(failsTheRun));
}

function hitsFilesIn(folder: string): string[] {
  const names = accessing(folder, () => readdirSync(folder)).filter((name) => name.endsWith(HITS_EXTENSION));
  if (names.length === 0) throw new InputError(`${folder}: has neither a ${STATE_FILE} nor ${HITS_EXTENSION} files`);
  return names.sort().map((name) => path.join(folder, name));
}

function gatherFromFiles(files: readonly string[], flags: ReportFlags, options: GatherOptions): ReportData {
  const { hits, images, target: recorded, readyTime } = readHitsFiles(files);
  const settings = { ...targetSettingsOf(DEFAULT_SETTINGS), device: flags.device ?? recorded.device };
  const target = readTarget(flags.image ?? findImages(files[0], { images }), settings);
  if (fingerprintOf(subjectOf(target)) !== fingerprintOf({ images })) {
    throw new InputError(`--image: ${files[0]} holds addresses of another build: run the tests again`);
  }
  return gatherHits(hits, { ...target, readyTime }, options);
}

function jsonOf({ findings, coverage, corpus, stuckBranches, sweep, notices, warnings }: ReportData): object {
  return {
    ...findingsJson(findings),
    coverage: coverage.totals,
    corpus,
    stuckBranches,
    sweep: sweep ?? null,
    notices,
    warnings,
  };
}
