import { InputError } from "../../core/input-error.js";
import { readCaseFile } from "../../corpus/case-files/case-file.js";
import type { CaseFile } from "../../corpus/reproduction.js";
import { findCaseFiles, isFolder } from "../../corpus/store/find-case-files.js";
import { preparedFor, type Replay, replay, verdictOf } from "../../harness/replay.js";
import type { Target } from "../../harness/target.js";
import { counted, harmless } from "../../reports/terminal/text.js";
import { type Comparison, formatVerdict } from "../../reports/terminal/verdict.js";
import { addTargetOptions, defineCommand, imageOption, type TargetFlags } from "../options.js";
import { ExitStatus, printJson, setExitStatus, stderr, stdout } from "../output.js";
import { openRecordedTarget } from "../target.js";
import { addWatchOptions, type WatchFlags, watchRun } from "../watched-run.js";

interface ReplayFlags extends TargetFlags, WatchFlags {
  readonly image?: readonly string[];
}

export const command = defineCommand("replay", "Run reproduction files again, and compare their findings", [
  "replay overflow.mzcase",
  "replay mzfuzz-out --image rebuilt.elf",
])
  .argument("<file|folder...>", "reproduction files, folders of them, or a campaign's folder for its findings")
  .addOption(imageOption())
  .action(replayPaths);
addWatchOptions(command);
addTargetOptions(command);

async function replayPaths(paths: string[], flags: ReplayFlags): Promise<void> {
  if (paths.length === 1 && !isFolder(paths[0])) return replayOne(paths[0], flags);
  if (flags.trace || flags.gdb !== undefined) throw new InputError("--trace and --gdb need a single file");
  return replayMany(paths.flatMap(findCaseFiles), flags);
}

async function replayOne(file: string, flags: ReplayFlags): Promise<void> {
  const recorded = readCaseFile(file);
  const result = await watchRun(await openRecordedTarget(file, recorded, flags), recorded.case, flags);
  const comparison = compare(file, recorded, result);
  if (flags.json) printJson({ ...result, ...comparison });
  else stderr.print("", formatVerdict(comparison, stderr.style));
  setExitStatus(result.finding !== null);
}

/** A file that cannot be run does not keep the others from it. */
async function replayMany(files: readonly string[], flags: ReplayFlags): Promise<void> {
  const results: Comparison[] = [];
  const errors: { file: string; error: string }[] = [];
  const targetOf = targetKeeper(flags);
  for (const file of files) {
    try {
      const recorded = readCaseFile(file);
      const result = compare(file, recorded, replay(await targetOf(file, recorded), recorded.case));
      results.push(result);
      if (!flags.json) stdout.print(formatVerdict(result, stdout.style));
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      errors.push({ file, error: error.message });
      stderr.print(`mzfuzz: ${harmless(error.message)}`);
    }
  }
  const findings = results.flatMap(({ file, finding }) => (finding ? [{ ...finding, case: file }] : []));
  if (flags.json) printJson({ results, findings, errors });
  else stdout.print(`${counted(results.length, "file")} replayed, ${findings.length} with a finding`);
  if (errors.length > 0) process.exitCode = ExitStatus.badInput;
  else setExitStatus(findings.length > 0);
}

/** The files of one folder mostly share their target, whose ready point takes long to find. */
function targetKeeper(flags: ReplayFlags): (file: string, recorded: CaseFile) => Promise<Target> {
  let kept: { key: string; target: Target } | undefined;
  return async (file, recorded) => {
    const key = JSON.stringify([recorded.images, recorded.target, recorded.readyTime, recorded.case.origin]);
    if (kept?.key !== key)
      kept = { key, target: preparedFor(await openRecordedTarget(file, recorded, flags), recorded.case) };
    return kept.target;
  };
}

function compare(file: string, { finding: expected = null }: CaseFile, { finding }: Replay): Comparison {
  return { file, verdict: verdictOf(expected, finding), expected, finding };
}
