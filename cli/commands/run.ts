import { type Picoseconds, SECOND } from "../../core/time.js";
import { parseDuration } from "../../corpus/quantities/duration.js";
import type { CaseFile } from "../../corpus/reproduction.js";
import { findImages } from "../../harness/recorded-target.js";
import { addTargetOptions, defineCommand, parsedOption, type TargetFlags } from "../options.js";
import { printJson, setExitStatus } from "../output.js";
import { openTarget, settingsOf } from "../target.js";
import { addWatchOptions, type WatchFlags, watchRun } from "../watched-run.js";

interface RunFlags extends TargetFlags, WatchFlags {
  readonly for?: Picoseconds;
  readonly case?: string;
}

const NO_INPUT: CaseFile = { case: { origin: "power-on", events: [], duration: SECOND } };

export const command = defineCommand("run", "Run firmware once, and print what it sends", [
  "run firmware.elf --for 200ms",
  "run boot.hex app.elf --device PIC32MZ2048EFM144 --case login.json",
])
  .argument("[image...]", "ELF or Intel HEX files; later ones load over earlier ones")
  .option("--case <file>", "the inputs and faults: a JSON case or a .mzcase file")
  .addOption(parsedOption("--for <time>", "how long to run (default: until the case is over, or 1s)", parseDuration))
  .action(run);
addWatchOptions(command);
addTargetOptions(command);

async function run(images: string[], flags: RunFlags): Promise<void> {
  const recorded = flags.case === undefined ? NO_INPUT : await readCase(flags.case);
  const settings = await settingsOf(flags, { images }, recorded);
  const isRecordedImage = flags.case !== undefined && recorded.images !== undefined && settings.images.length === 0;
  const paths = isRecordedImage ? findImages(flags.case, recorded) : settings.images;
  const target = await openTarget({ ...settings, images: paths }, recorded);
  const result = await watchRun(target, { ...recorded.case, duration: flags.for ?? recorded.case.duration }, flags);
  if (flags.json) printJson(result);
  setExitStatus(result.finding !== null);
}

/** The schema library takes longer to load than a short run takes, so only a case pays for it. */
async function readCase(file: string): Promise<CaseFile> {
  const { readCaseFile } = await import("../../corpus/case-files/case-file.js");
  return readCaseFile(file);
}
