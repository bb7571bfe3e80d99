import { withoutIsaBit } from "../../core/image/addresses.js";
import type { Case } from "../../corpus/case.js";
import { logComparisons } from "../compare/log-comparisons.js";
import { type CodeNode, successorsOf } from "../coverage/code-map.js";
import type { CountedCode } from "../coverage/measure-coverage.js";
import type { NodeCounts } from "../coverage/node-counts.js";
import type { Executor } from "../executor.js";
import { type Comparer, comparerOf, watchCondition } from "./conditions.js";
import type { Deadline } from "./deadline.js";
import { instructionText } from "./listings.js";
import type { StuckBranch } from "./report-data.js";

const MAX_EXAMINED = 60;
const MAX_REPORTED = 20;

interface Candidate {
  readonly node: CodeNode;
  readonly comparer: Comparer | undefined;
  readonly witness: Case;
  readonly instructionsBehind: number;
}

type Observation = Pick<StuckBranch, "condition" | "dependsOnInput">;

/** Those that input decides come first, and among them those with the most code behind them. */
export function findStuckBranches(
  executor: Executor,
  counted: CountedCode,
  witnesses: ReadonlyMap<number, Case>,
  deadline: Deadline,
): StuckBranch[] {
  // C reserves such names for the compiler's library, in which nobody looks for bugs.
  const isReserved = ({ pc }: Pick<CodeNode, "pc">): number =>
    Number(counted.code.program.functionAt(pc)?.name.startsWith("__") ?? false);
  const candidates = [...candidatesIn(counted, witnesses)]
    .sort((a, b) => isReserved(a.node) - isReserved(b.node) || b.instructionsBehind - a.instructionsBehind)
    .slice(0, MAX_EXAMINED);
  const observations = new Map<Candidate, Observation>();
  for (const witness of new Set(candidates.map((candidate) => candidate.witness))) {
    if (deadline.hasPassed) break;
    const watched = candidates.filter((candidate) => candidate.witness === witness);
    for (const [index, seen] of observe(executor, witness, watched, counted.counts).entries()) {
      observations.set(watched[index], seen);
    }
  }
  return candidates
    .map((candidate) => ({ ...describe(candidate, counted, executor), ...observations.get(candidate) }))
    .sort(
      (a, b) => isReserved(a) - isReserved(b) || Number(b.dependsOnInput === true) - Number(a.dependsOnInput === true),
    )
    .slice(0, MAX_REPORTED);
}

/** A branch that only start-up reaches has no witness: no input could turn it. */
function* candidatesIn(
  { code, counts, routines }: CountedCode,
  witnesses: ReadonlyMap<number, Case>,
): Generator<Candidate> {
  for (const { instructions } of routines) {
    const pcs = instructions.map(({ pc }) => pc);
    for (const [index, { pc, branch }] of instructions.entries()) {
      const [node, witness] = [code.at(pc), witnesses.get(pc)];
      if (!branch || !node || !witness || branch.taken > 0 === branch.notTaken > 0) continue;
      const instructionsBehind = unreachedFrom(branch.taken === 0 ? node.target : node.next, counts);
      if (instructionsBehind === 0) continue;
      yield { node, witness, instructionsBehind, comparer: comparerOf(code, node, pcs.slice(0, index)) };
    }
  }
}

function unreachedFrom(start: CodeNode | undefined, counts: NodeCounts): number {
  const reached = new Set(start ? [start] : []);
  let instructions = 0;
  for (const node of reached) {
    if (counts.of(node) > 0) continue;
    instructions += node.slot ? 2 : 1;
    for (const next of successorsOf(node)) reached.add(next);
  }
  return instructions;
}

function observe(executor: Executor, witness: Case, watched: readonly Candidate[], counts: NodeCounts): Observation[] {
  const watchers = watched.map(({ node, comparer }) => {
    return watchCondition(executor.machine, node, comparer, counts.taken(node) === 0);
  });
  const fromInput = new Set(
    logComparisons(executor, witness).flatMap(({ branch }) => (branch === undefined ? [] : [branch >>> 0])),
  );
  return watchers.map((stop, index) => ({ condition: stop(), dependsOnInput: fromInput.has(watched[index].node.pc) }));
}

function describe(candidate: Candidate, { code, counts }: CountedCode, { detectors }: Executor): StuckBranch {
  const { node, comparer, instructionsBehind } = candidate;
  const pcs = comparer ? [comparer.pc, node.pc] : [node.pc];
  return {
    ...detectors.places.framesAt(withoutIsaBit(node.pc))[0],
    timesReached: counts.of(node),
    instructionsBehind,
    instructions: pcs.map((pc) => instructionText(code.reader, pc)),
  };
}
