import type { Picoseconds } from "../core/time.js";
import type { Observer } from "../harness/replay.js";
import { LiveOutput } from "../reports/terminal/live-output.js";
import { type Channel, ExitStatus, stdout } from "./output.js";

/** A line that is held back is written once it is complete or this long. */
const MAX_PENDING_LENGTH = 4096;

/** Prints what the firmware sends: each thing once, however often a debugger runs over it. */
export function printFirmwareOutput(byLine: boolean): Observer {
  const output = new LiveOutput(byLine ? lineWriter() : (text) => writeOrLeave(stdout, text));
  const printedUntil = new Map<string, Picoseconds>();
  return ({ machine }) => {
    const isNew = (source: string): boolean => {
      if (machine.time <= (printedUntil.get(source) ?? -1)) return false;
      printedUntil.set(source, machine.time);
      return true;
    };
    const { uartSent, canSent } = machine.chip.signals;
    const removers = [
      uartSent.listen((unit, character) => isNew(`uart${unit}`) && output.character(unit, character)),
      canSent.listen((unit, frame) => isNew(`can${unit}`) && output.frame(machine.time, unit, frame)),
    ];
    return () => {
      for (const remove of removers) remove();
      output.finish();
    };
  };
}

/** A reader that has left has seen all that it wants of a run that may last for an hour. */
export function writeOrLeave(channel: Channel, text: string): void {
  channel.write(text);
  if (channel.isClosed) process.exit(ExitStatus.nothingFound);
}

function lineWriter(): (text: string) => void {
  let pending = "";
  return (text) => {
    pending += text;
    if (!text.endsWith("\n") && pending.length < MAX_PENDING_LENGTH) return;
    writeOrLeave(stdout, pending);
    pending = "";
  };
}
