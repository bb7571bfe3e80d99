import type { Case } from "../corpus/case.js";
import { type Observer, type Replay, replay } from "../harness/replay.js";
import type { Target } from "../harness/target.js";
import { formatFinding } from "../reports/terminal/finding.js";
import { LiveOutput } from "../reports/terminal/live-output.js";
import { remarkLines, summarizeRun } from "../reports/terminal/remarks.js";
import type { CommonFlags } from "./options.js";
import { ExitStatus, stderr, stdout } from "./output.js";

/** Without a terminal to watch it, a line is written once it is complete or this long. */
const MAX_PENDING_LENGTH = 4096;

/** Runs a case for `run` and `replay`: prints what the firmware sends, and then what there is to tell. */
export async function watchRun(target: Target, testCase: Case, flags: CommonFlags): Promise<Replay> {
  const observers = flags.json ? [] : [printOutput(new LiveOutput(lineWriter()))];
  const result = replay(target, testCase, { observers });
  const { style } = stderr;
  stderr.print(...remarkLines(result, style));
  if (flags.json) return result;
  stderr.print(style.faint(summarizeRun(result)));
  if (result.finding) {
    stderr.print("", formatFinding(result.finding, { case: testCase, command: process.argv.slice(2), style }));
  }
  return result;
}

function printOutput(output: LiveOutput): Observer {
  return ({ machine }) => {
    const { uartSent, canSent } = machine.chip.signals;
    const removers = [
      uartSent.listen((unit, character) => output.character(unit, character)),
      canSent.listen((unit, frame) => output.frame(machine.time, unit, frame)),
    ];
    return () => {
      for (const remove of removers) remove();
      output.endLine();
    };
  };
}

function lineWriter(): (text: string) => void {
  let pending = "";
  return (text) => {
    pending += text;
    if (!stdout.isTerminal && !text.endsWith("\n") && pending.length < MAX_PENDING_LENGTH) return;
    stdout.write(pending);
    pending = "";
    // The reader has seen all that it wants of a run that may last for an hour.
    if (stdout.isClosed) process.exit(ExitStatus.nothingFound);
  };
}
