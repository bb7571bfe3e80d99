import { type InputEvent, isFault } from "../../core/inputs/events.js";
import type { Case } from "../../corpus/case.js";
import { LATEST_EVENT, mutate, USUAL_SIZE, withEvents } from "../../corpus/mutators/mutate.js";
import { endOf } from "../../corpus/mutators/mutator.js";
import { addEvents, borrowWindow } from "../../corpus/mutators/schedule.js";
import { sizeOf } from "../../corpus/payload.js";
import type { Trials } from "./trials.js";
import { Tuning } from "./tuning.js";

const MAX_COMBINED_SIZE = 128;

/** Runs the case once, and tries many continuations from a snapshot of its end. */
export function extend(trials: Trials, parent: Case): void {
  const { executor } = trials.bench;
  const { machine, detectors } = executor;
  const { coverage, inputs } = machine.chip;
  const prefix = withEvents(parent, parent.events);
  if (sizeOf(prefix.events) > USUAL_SIZE || !trials.spend(prefix)) return;
  executor.start(prefix);
  if (trials.random.oneIn(2)) executor.finishInput(prefix);
  else executor.finish(prefix);
  const { origin } = executor;
  const start = Math.max(machine.time - origin + 1, prefix.events.at(-1)?.at ?? 0);
  if (detectors.incident || !inputs.areOver || start > LATEST_EVENT) return;

  const snapshot = machine.snapshot();
  const counts = coverage.counts.slice(0, coverage.keys.length);
  for (let tries = 0; tries < Tuning.suffixesPerSnapshot && !trials.isOver; tries++) {
    const suffix = suffixFor(trials, prefix).map((event) => ({ ...event, at: start + event.at }));
    const testCase = { ...prefix, events: [...prefix.events, ...suffix] };
    trials.attempt(testCase, (tried) => {
      // Mending a checksum may have changed what lies before the snapshot.
      if (tried !== testCase) return executor.execute(tried);
      executor.resume(snapshot, origin, testCase);
      coverage.counts.set(counts);
      executor.finish(testCase);
    });
  }
}

function suffixFor({ random, palette }: Trials, { events }: Case): readonly InputEvent[] {
  const last = events.at(-1);
  const suffix: InputEvent[] = last && random.oneIn(4) ? [{ ...last, at: 0 }] : [];
  if (suffix.length === 0 && !(random.oneIn(2) && borrowWindow(suffix, palette))) addEvents(suffix, palette);
  return random.oneIn(2) ? suffix : mutate({ origin: "ready", events: suffix }, palette).events;
}

/** One message may set what another tests, so a new entry is run before and after each of the latest others. */
export function combine(trials: Trials, testCase: Case): void {
  const { sources, responseTime } = trials.palette;
  const isSuitable = ({ origin, events }: Case): boolean =>
    origin === "ready" && events.length > 0 && sizeOf(events) <= MAX_COMBINED_SIZE && !events.some(isFault);
  const joined = (first: Case, second: Case): Case => {
    const start = endOf(first.events, sources) + responseTime;
    return withEvents(first, [...first.events, ...second.events.map((event) => ({ ...event, at: start + event.at }))]);
  };
  const others = trials.bench.knowledge.entries.filter((entry) => entry.hasNewEdge && isSuitable(entry.testCase));
  for (const other of isSuitable(testCase) ? others.slice(-Tuning.combinationsPerStudy) : []) {
    trials.attempt(joined(testCase, other.testCase));
    trials.attempt(joined(other.testCase, testCase));
  }
}
