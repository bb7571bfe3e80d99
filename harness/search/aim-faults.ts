import { type FaultEvent, type FaultName, isFault } from "../../core/inputs/events.js";
import type { Picoseconds } from "../../core/time.js";
import { type Case, sortedByTime } from "../../corpus/case.js";
import { freshFault } from "../../corpus/mutators/faults.js";
import { withEvents } from "../../corpus/mutators/mutate.js";
import { type FaultPoints, findFaultPoints, stepsOf } from "../fault-points.js";
import type { Task } from "./solve.js";
import type { Trials } from "./trials.js";
import { Tuning } from "./tuning.js";

const WATCHED_INSTRUCTIONS = 500_000;
const STRETCHES_AIMED = 6;
/** A second fault often meets the code that handles the first; a third seldom adds anything. */
const MAX_EARLIER_FAULTS = 1;

/** Injects each fault where the case makes it matter. */
export function faultTasks(trials: Trials, testCase: Case): Task[] {
  const { palette, random } = trials;
  if (palette.faults.length === 0 || testCase.events.filter(isFault).length > MAX_EARLIER_FAULTS) return [];
  const points = findFaultPoints(trials.bench.executor, testCase, WATCHED_INSTRUCTIONS);
  if (testCase.origin === "ready")
    for (const { address } of points.flashReads) trials.learn({ kind: "flash-read", address });
  // No firmware can be ready for a fault in its first instructions, but it may well meet damaged flash.
  const kinds = palette.faults.filter((kind) => testCase.origin === "ready" || kind.startsWith("ecc"));
  return kinds.flatMap((kind) =>
    random
      .shuffled(faultsAt(kind, points, trials))
      .slice(0, Tuning.faultsPerStudy)
      .map((fault) => () => {
        trials.attempt(withEvents(testCase, sortedByTime([fault, ...testCase.events])));
      }),
  );
}

function faultsAt(kind: FaultName, points: FaultPoints, { palette, random }: Trials): FaultEvent[] {
  const at = (times: readonly Picoseconds[]): FaultEvent[] =>
    times.flatMap((time) => freshFault(kind, time, palette) ?? []);
  if (kind === "ecc-single" || kind === "ecc-double") {
    // Before the run, so that no cache can hold the word yet.
    return points.flashReads.map(({ address }) => ({ kind, at: 0, address, bit: random.below(8) }));
  }
  if (kind === "ram-flip") return points.ramReads.map((use) => ({ kind, ...use, bit: random.below(8) }));
  if (kind.startsWith("i2c")) return at(points.i2cBytes.map((use) => use.at));
  if (kind.startsWith("can")) return at([0, ...points.canFrames.map((use) => use.at)]);
  const stretches = [...points.stretches.slice(-2), ...random.shuffled(points.stretches).slice(0, STRETCHES_AIMED)];
  return at([...points.flashOperations.flatMap(stepsOf), ...stretches.map((use) => use.at)]);
}
