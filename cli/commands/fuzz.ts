import { randomInt } from "node:crypto";
import { availableParallelism } from "node:os";
import type { FaultName } from "../../core/inputs/events.js";
import { parseSeconds } from "../../corpus/quantities/duration.js";
import { parseFaults } from "../../corpus/quantities/faults.js";
import { parseInteger } from "../../corpus/quantities/integer.js";
import type { SourcePathMap } from "../../corpus/settings/settings.js";
import { failsTheRun } from "../../corpus/store/state.js";
import { type CampaignResult, runCampaign } from "../../harness/campaign/campaign.js";
import type { Mission, Pool } from "../../harness/campaign/protocol.js";
import { ThreadPool } from "../../harness/campaign/thread-pool.js";
import type { RedisAddress } from "../../harness/distributed/address.js";
import { statusLine } from "../../reports/terminal/campaign.js";
import { harmless } from "../../reports/terminal/text.js";
import { CampaignDisplay } from "../campaign-display.js";
import { reportOnCampaign, sourcePathOption } from "../campaign-report.js";
import { findingsJson } from "../findings-json.js";
import { untilInterrupted } from "../interrupt.js";
import {
  addTargetOptions,
  defineCommand,
  jobsOption,
  parsedOption,
  repeatedOption,
  type TargetFlags,
} from "../options.js";
import { printJson, setExitStatus, stderr, stdout } from "../output.js";
import { PACKAGE } from "../package.js";
import { type RedisFlags, redisAddressOf, redisOption } from "../redis-option.js";
import { openTarget, settingsOf } from "../target.js";

interface FuzzFlags extends TargetFlags, RedisFlags {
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

export const command = defineCommand("fuzz", "Search for inputs and faults that break the firmware", [
  "fuzz firmware.elf --stop-on-finding",
  "fuzz boot.hex app.elf --out nightly --time 8h --faults ecc,clock,power",
])
  .argument("[image...]", "ELF or Intel HEX files; later ones load over earlier ones")
  .option("--out <folder>", "the campaign's folder; one that exists is resumed (default: mzfuzz-out)")
  .addOption(parsedOption("--time <duration>", `how long to fuzz (default: ${DEFAULT_SECONDS}s)`, parseSeconds))
  .addOption(parsedOption("--runs <count>", "how many executions to make", (text) => parseInteger(text, 1)))
  .addOption(parsedOption("--seed <number>", "with --runs, decides the campaign (default: any)", parseInteger))
  .addOption(jobsOption("workers"))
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
  .addOption(redisOption("leave the work to `mzfuzz worker` processes on this server"))
  .action(fuzz);
addTargetOptions(command);

async function fuzz(images: string[], flags: FuzzFlags): Promise<void> {
  const { out, time, runs, jobs, faults, dict: dictionaries, known: knownFindings } = flags;
  const redis = flags.redis === undefined ? undefined : redisAddressOf(flags);
  if (redis && jobs !== undefined) stderr.print("--jobs has no effect with --redis: give it to each worker");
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
      createPool: (mission) =>
        redis
          ? openRedisPool(redis, mission, display)
          : new ThreadPool(mission, settings.jobs ?? availableParallelism()),
    }).finally(() => display.clearStatus());
    return { result, report: await reportOnCampaign(target, settings) };
  });

  if (flags.json) printJson({ ...jsonOf(result, seed), report: report ?? null });
  (flags.json ? stderr : stdout).print(`Done: ${statusLine(result)}  seed ${seed}`);
  if (report !== undefined) (flags.json ? stderr : stdout).print(`Report: ${harmless(report)}`);
  setExitStatus(result.outcomes.some(failsTheRun));
}

async function openRedisPool(address: RedisAddress, mission: Mission, display: CampaignDisplay): Promise<Pool> {
  const { RedisPool } = await import("../../harness/distributed/redis-pool.js");
  return RedisPool.open(address, PACKAGE.version, mission, (line) => {
    display.clearStatus();
    stderr.print(harmless(line));
  });
}

function jsonOf({ outcomes, ...progress }: CampaignResult, seed: number): object {
  return { ...progress, seed, ...findingsJson(outcomes) };
}
