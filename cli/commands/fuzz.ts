import { randomInt } from "node:crypto";
import { availableParallelism } from "node:os";
import type { FaultName } from "../../core/inputs/events.js";
import { MAX_JOBS } from "../../corpus/limits.js";
import { parseSeconds } from "../../corpus/quantities/duration.js";
import { parseFaults } from "../../corpus/quantities/faults.js";
import { parseInteger } from "../../corpus/quantities/integer.js";
import type { SourcePathMap } from "../../corpus/settings/settings.js";
import type { StoredFinding } from "../../corpus/store/campaign-folder.js";
import { failsTheRun } from "../../corpus/store/state.js";
import { type CampaignResult, runCampaign } from "../../harness/campaign/campaign.js";
import { ThreadPool } from "../../harness/campaign/thread-pool.js";
import { statusLine } from "../../reports/terminal/campaign.js";
import { harmless } from "../../reports/terminal/text.js";
import { CampaignDisplay } from "../campaign-display.js";
import { reportOnCampaign, sourcePathOption } from "../campaign-report.js";
import { addTargetOptions, defineCommand, parsedOption, repeatedOption, type TargetFlags } from "../options.js";
import { printJson, setExitStatus, stderr, stdout } from "../output.js";
import { openTarget, settingsOf } from "../target.js";

interface FuzzFlags extends TargetFlags {
  readonly out?: string;
  readonly time?: number;
  readonly runs?: number;
  readonly seed?: number;
  readonly jobs?: number;
  readonly faults?: readonly FaultName[];
  readonly dict?: readonly string[];
  readonly known?: string;
  readonly sourcePath?: readonly SourcePathMap[];
  readonly stopOnFinding?: boolean;
}

const DEFAULT_SECONDS = 60;
const SIGNALS = ["SIGINT", "SIGTERM"] as const;

export const command = defineCommand("fuzz", "Search for inputs and faults that break the firmware", [
  "fuzz firmware.elf --stop-on-finding",
  "fuzz boot.hex app.elf --out nightly --time 8h --faults ecc,clock,power",
])
  .argument("[image...]", "ELF or Intel HEX files; later ones load over earlier ones")
  .option("--out <folder>", "the campaign's folder; one that exists is resumed (default: mzfuzz-out)")
  .addOption(parsedOption("--time <duration>", `how long to fuzz (default: ${DEFAULT_SECONDS}s)`, parseSeconds))
  .addOption(parsedOption("--runs <count>", "how many executions to make", (text) => parseInteger(text, 1)))
  .addOption(parsedOption("--seed <number>", "with --runs, decides the campaign (default: any)", parseInteger))
  .addOption(
    parsedOption("--jobs <count>", "workers (default: one for each processor)", (text) =>
      parseInteger(text, 1, MAX_JOBS),
    ),
  )
  .addOption(
    parsedOption(
      "--faults <list>",
      "none, all, or of ecc, clock, power, reset, ram, can, i2c (default: ecc,clock)",
      parseFaults,
    ),
  )
  .addOption(repeatedOption("--dict <file>", "a dictionary in AFL's format; repeat it for several", (file) => [file]))
  .option("--known <file>", "findings that do not fail the run")
  .option("--stop-on-finding", "stop at the first new finding")
  .addOption(sourcePathOption())
  .action(fuzz);
addTargetOptions(command);

async function fuzz(images: string[], flags: FuzzFlags): Promise<void> {
  const { out, time, runs, jobs, faults, dict: dictionaries, known: knownFindings } = flags;
  const settings = await settingsOf(flags, {
    images,
    out,
    seconds: time,
    runs,
    seed: flags.seed,
    jobs,
    faults,
    dictionaries,
    knownFindings,
    sourcePaths: flags.sourcePath,
  });
  const seconds = settings.seconds ?? (settings.runs === undefined ? DEFAULT_SECONDS : undefined);
  const seed = settings.seed ?? randomInt(2 ** 31);
  const target = await openTarget(settings);
  const display = new CampaignDisplay({ seconds, runs: settings.runs }, !flags.json);

  const { result, report } = await untilInterrupted(async (signal) => {
    const result = await runCampaign(target, {
      ...settings,
      seconds,
      seed,
      signal,
      listener: display,
      stopsOnFinding: flags.stopOnFinding ?? false,
      createPool: (mission) => new ThreadPool(mission, settings.jobs ?? availableParallelism()),
    }).finally(() => display.clearStatus());
    return { result, report: await reportOnCampaign(target, settings) };
  });

  if (flags.json) printJson({ ...jsonOf(result, seed), report: report ?? null });
  (flags.json ? stderr : stdout).print(`Done: ${statusLine(result)}  seed ${seed}`);
  if (report !== undefined) (flags.json ? stderr : stdout).print(`Report: ${harmless(report)}`);
  setExitStatus(result.outcomes.some(failsTheRun));
}

/** The first signal ends the work cleanly. A second of the same kind has its usual effect. */
async function untilInterrupted<Result>(work: (signal: AbortSignal) => Promise<Result>): Promise<Result> {
  const controller = new AbortController();
  const abort = (): void => controller.abort();
  for (const signal of SIGNALS) process.once(signal, abort);
  try {
    return await work(controller.signal);
  } finally {
    for (const signal of SIGNALS) process.off(signal, abort);
  }
}

function jsonOf({ outcomes, ...progress }: CampaignResult, seed: number): object {
  const listed = (test: (outcome: StoredFinding) => boolean): object[] =>
    outcomes.filter(test).map(({ finding, file, status }) => ({ ...finding, case: file, status }));
  return {
    ...progress,
    seed,
    findings: listed(failsTheRun),
    known: listed(({ status }) => status === "known"),
    fixed: listed(({ status }) => status === "fixed"),
  };
}
