import { availableParallelism } from "node:os";
import { loadDeviceClasses } from "../../harness/load-devices.js";
import { loadModule } from "../../harness/load-module.js";
import { counted, harmless } from "../../reports/terminal/text.js";
import { untilInterrupted } from "../interrupt.js";
import { defineCommand, jobsOption, type TargetFlags } from "../options.js";
import { printJson, stderr, stdout } from "../output.js";
import { PACKAGE } from "../package.js";
import { type RedisFlags, redisAddressOf, redisOption } from "../redis-option.js";
import { settingsOf } from "../target.js";

interface WorkerFlags extends Pick<TargetFlags, "json" | "property" | "config">, RedisFlags {
  readonly jobs?: number;
}

export const command = defineCommand("worker", "Run batches for the campaigns of `fuzz --redis`, until interrupted", [
  "worker --redis redis://fuzz-host",
  "worker --redis rediss://fuzz-host:6380 --jobs 8 --property check.ts",
])
  .addOption(redisOption("the server that the campaigns use"))
  .addOption(jobsOption("threads"))
  .option("--property <file>", "this machine's copy of the check, for campaigns that have one")
  .option("--config <file>", "the settings file, for deviceModules (default: mzfuzz.config.json, if there is one)")
  .action(work);

async function work(flags: WorkerFlags): Promise<void> {
  const address = redisAddressOf(flags);
  const { jobs = availableParallelism(), property, deviceModules } = await settingsOf(flags, { jobs: flags.jobs });
  // A file that does not load here must stop this worker, and not a campaign.
  loadDeviceClasses(deviceModules);
  if (property !== undefined) loadModule(property);

  const { RemoteWorker } = await import("../../harness/distributed/remote-worker.js");
  const notify = (line: string): void => stderr.print(harmless(line));
  const batches = await untilInterrupted((signal) =>
    new RemoteWorker({
      address,
      release: PACKAGE.version,
      jobs,
      code: { property, deviceModules },
      notify,
      signal,
    }).run(),
  );
  if (flags.json) printJson({ batches });
  else stdout.print(`Done: ${counted(batches, "batch", "batches")}`);
}
