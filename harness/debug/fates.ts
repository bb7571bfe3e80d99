import { type FaultEvent, type InputEvent, isFault, isReply } from "../../core/inputs/events.js";
import type { Case } from "../../corpus/case.js";
import { type WrittenFields, writtenEvent } from "../../corpus/case-files/write-case.js";
import type { Executor } from "../executor.js";

export interface UntakenEvent {
  /** As in a JSON case. */
  readonly event: WrittenFields;
  readonly isDue: boolean;
  readonly why: string;
}

export interface FaultOutcome {
  readonly event: WrittenFields;
  readonly fired: boolean;
  /** Why it did not fire. */
  readonly why: string | null;
}

/** What became of a case's events. */
export interface Fates {
  /** The inputs that had not arrived in full when the run ended. */
  readonly untaken: readonly UntakenEvent[];
  readonly faults: readonly FaultOutcome[];
}

const NEVER_DUE = "the run ended before its time";

/** Returns the function that ends the recording and gives its result. */
export function recordFates(executor: Executor, { events }: Case): () => Fates {
  const { machine } = executor;
  const outcomes = new Map<FaultEvent, string | null>();
  const remove = machine.chip.signals.faultOutcome.listen((fault, whyNotFired) => {
    if (outcomes.get(fault) !== null) outcomes.set(fault, whyNotFired ?? null);
  });
  const isDue = ({ at }: InputEvent): boolean => executor.origin + at <= machine.time;

  const outcomeOf = (fault: FaultEvent): FaultOutcome => {
    const told = outcomes.get(fault);
    const why = told === undefined ? (isDue(fault) ? whyStillWaiting(fault) : NEVER_DUE) : told;
    return { event: writtenEvent(fault), fired: why === null, why };
  };
  const fateOf = (event: InputEvent): UntakenEvent => {
    return { event: writtenEvent(event), isDue: isDue(event), why: isDue(event) ? whyUnfinished(event) : NEVER_DUE };
  };
  return () => {
    remove();
    const remaining = new Set(machine.chip.inputs.remaining());
    return {
      untaken: events.filter((event) => remaining.has(event) && !isFault(event)).map(fateOf),
      faults: events.filter(isFault).map(outcomeOf),
    };
  };
}

function whyUnfinished(event: InputEvent): string {
  const waitsForFirmware = isReply(event) || ("paced" in event && event.paced);
  return waitsForFirmware ? "the firmware did not take all of it" : "the run ended before all of it had arrived";
}

function whyStillWaiting(fault: FaultEvent): string {
  if ("address" in fault) return "nothing read that word afterwards";
  if ("unit" in fault) return "nothing that it could strike came over the bus afterwards";
  return "the firmware did not use that clock afterwards";
}
