import type { Command } from "commander";
import type { Case } from "../corpus/case.js";
import { parseInteger } from "../corpus/quantities/integer.js";
import { parseTraceFilters, TRACE_KINDS, type TraceFilter } from "../harness/debug/trace/filter.js";
import { coldExecutor, type Observer, type Replay, replay } from "../harness/replay.js";
import type { Target } from "../harness/target.js";
import { formatFinding } from "../reports/terminal/finding.js";
import { remarkLines, summarizeRun } from "../reports/terminal/remarks.js";
import { harmless } from "../reports/terminal/text.js";
import { printFirmwareOutput, writeOrLeave } from "./firmware-output.js";
import { type CommonFlags, parsedOption, repeatedOption } from "./options.js";
import { stderr, stdout } from "./output.js";

export interface WatchFlags extends CommonFlags {
  readonly trace?: readonly TraceFilter[];
  readonly gdb?: number;
}

const MAX_PORT = 65535;

export function addWatchOptions(command: Command): void {
  const kinds = TRACE_KINDS.join(",");
  const options = [
    repeatedOption(
      "--trace [what]",
      "log to standard error; narrow a kind by name, as in calls=parse_*",
      parseTraceFilters,
    ).preset(kinds),
    parsedOption("--gdb <port>", "wait for GDB on this machine; 0 takes a free port", (text) =>
      parseInteger(text, 0, MAX_PORT),
    ).conflicts("trace"),
  ];
  for (const option of options) command.addOption(option.helpGroup("Debugging:"));
}

/** Runs a case for `run` and `replay`: prints what the firmware sends, and then what there is to tell. */
export async function watchRun(target: Target, testCase: Case, flags: WatchFlags): Promise<Replay> {
  const isAwaited = flags.gdb !== undefined || (stdout.isTerminal && !flags.trace);
  const printer = flags.json ? undefined : printFirmwareOutput(!isAwaited);
  if (flags.gdb !== undefined) await debug(target, testCase, flags.gdb, printer);
  const tracer = flags.trace && (await loadTracer(flags.trace));
  const result = replay(target, testCase, { observers: [tracer, printer].filter((each) => each !== undefined) });

  const { style } = stderr;
  stderr.print(...remarkLines(result, style));
  if (flags.json) return result;
  stderr.print(style.faint(summarizeRun(result)));
  if (result.finding)
    stderr.print("", formatFinding(result.finding, { case: testCase, command: plainCommand(), style }));
  return result;
}

async function loadTracer(filters: readonly TraceFilter[]): Promise<Observer> {
  const { trace } = await import("../harness/debug/trace/trace.js");
  return trace(filters, (line) => writeOrLeave(stderr, `${harmless(line)}\n`));
}

async function debug(target: Target, testCase: Case, port: number, printer: Observer | undefined): Promise<void> {
  const { History } = await import("../harness/debug/gdb/history.js");
  const { GdbStub } = await import("../harness/debug/gdb/stub.js");
  const { serveGdb } = await import("../harness/debug/gdb/server.js");
  const stub = new GdbStub(new History(coldExecutor(target, testCase), testCase, printer), formatFinding);
  await serveGdb(stub, port, (address) => stderr.print(`Waiting for GDB: target remote ${address}`));
  if (stub.hasChangedMachine) stderr.print("What follows is the run without the changes that were made in GDB.");
}

/** The present command, without what only watches the run. */
function plainCommand(): string[] {
  const words = process.argv.slice(2);
  const isValue = (index: number): boolean => /^--(trace|gdb)$/.test(words[index - 1]) && !words[index].startsWith("-");
  return words.filter((word, index) => !/^--(trace|gdb)(=|$)/.test(word) && !isValue(index));
}
