// A limit that is reached bit by bit, such as a buffer's end after many messages, shows in no coverage on the way.
// This stage takes one branch that has only ever gone one way, and keeps the mutations that bring its operands closer.

import { Edge, edgeKey } from "../../core/coverage.js";
import type { Case } from "../../corpus/case.js";
import { mutate } from "../../corpus/mutators/mutate.js";
import { repetitionsOf } from "../../corpus/mutators/repetitions.js";
import { sizeOf } from "../../corpus/payload.js";
import { operandsOf } from "../compare/comparison.js";
import { guessesFor, subjectOf } from "../compare/guesses.js";
import { logComparisons } from "../compare/log-comparisons.js";
import { type Decision, oneWayBranches } from "../compare/one-way-branches.js";
import { listening } from "../observe.js";
import { featureOf } from "./features.js";
import type { Trials } from "./trials.js";
import { Tuning } from "./tuning.js";

interface Attempt {
  readonly testCase: Case;
  /** The least difference between the operands in its run. */
  readonly distance: number;
}

/** A hook keeps a loop from being skipped, so a mutation that makes the firmware spin there ends the pursuit. */
const MAX_HOOK_CALLS = 200_000;
const LIMITS_TRIED = 32;
const FARTHEST_GRADE = 7;

export function pursue(trials: Trials, parent: Case): void {
  const { executor, knowledge } = trials.bench;
  if (!trials.spend(parent)) return;
  const candidates = oneWayBranches(executor, parent, (edge) => knowledge.features.hasEdge(edge));
  // A branch whose operands have moved before is always worth another go.
  const decision = trials.random
    .shuffled(candidates)
    .find(
      ({ branch }) =>
        knowledge.features.hasEdge(edgeKey(branch, Edge.equality)) || trials.isDue(`pursuit of ${branch}`),
    );
  const nearest = decision && approach(trials, parent, decision);
  if (!decision || !nearest) return;
  const grade = Math.min(FARTHEST_GRADE, 32 - Math.clz32(nearest.distance));
  trials.keepFor(nearest.testCase, featureOf(edgeKey(decision.branch, Edge.equality)) + grade);
}

function boundaryCases({ bench, palette, random }: Trials, parent: Case): Case[] {
  const subject = subjectOf(parent, palette.sources);
  const limits = logComparisons(bench.executor, parent).filter(({ relation }) => relation === "less");
  const guesses = limits.slice(-LIMITS_TRIED).flatMap((comparison) => guessesFor(subject, comparison).slice(0, 3));
  return random.shuffled(guesses).slice(0, Tuning.pursuitPatience / 2);
}

/** Undefined unless it has come closer than the parent. */
function approach(trials: Trials, parent: Case, { branch, comparer }: Decision): Attempt | undefined {
  const { executor, knowledge } = trials.bench;
  const { machine } = executor;
  const instruction = machine.engine.code.peek(comparer)?.instruction;
  if (!instruction) return undefined;
  let [least, calls] = [Number.POSITIVE_INFINITY, 0];
  const unhook = machine.hook(comparer, () => {
    const [first, second] = operandsOf(instruction, machine.chip.cpu.registers);
    least = Math.min(least, Math.abs((first - second) | 0));
    if (++calls === MAX_HOOK_CALLS) unhook();
  });
  const attempt = (testCase: Case): Attempt => {
    let distance = Number.POSITIVE_INFINITY;
    const tried = trials.attempt(testCase, (each) => {
      least = Number.POSITIVE_INFINITY;
      executor.execute(each);
      distance = least;
    });
    return { testCase: tried, distance };
  };
  const isOpen = (): boolean =>
    ![Edge.taken, Edge.notTaken].every((edge) => knowledge.features.hasEdge(edgeKey(branch, edge)));

  return listening([unhook], () => {
    const start = attempt(parent);
    let best = start;
    // Values at the limits that the firmware allows get furthest, and what has helped once may help again.
    const promising = boundaryCases(trials, parent);
    for (
      let patience: number = Tuning.pursuitPatience;
      patience > 0 && calls < MAX_HOOK_CALLS && !trials.isOver && isOpen();
      patience--
    ) {
      const next = attempt(promising.pop() ?? mutate(best.testCase, trials.palette));
      if (next.distance < best.distance) {
        patience = Tuning.pursuitPatienceAfterProgress;
        promising.push(...repetitionsOf(next.testCase, trials.palette));
      }
      const isAsGood = next.distance === best.distance && sizeOf(next.testCase.events) <= sizeOf(best.testCase.events);
      if (next.distance < best.distance || isAsGood) best = next;
    }
    return best.distance < start.distance && isOpen() ? best : undefined;
  });
}
