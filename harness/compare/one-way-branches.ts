import { Edge, edgeKey } from "../../core/coverage.js";
import { Gpr } from "../../core/cpu/instruction.js";
import type { Case } from "../../corpus/case.js";
import type { Executor } from "../executor.js";
import { listening } from "../observe.js";
import { isZeroTest, RELATIONS } from "./comparison.js";

/** A branch, and the instruction that compares for it: itself, or one whose result it tests for zero. */
export interface Decision {
  readonly branch: number;
  readonly comparer: number;
}

/** A branch that one run passes more often than this is in a loop that waits or computes. */
const MAX_PASSES = 2000;

/** The branches that a case reaches and that are known to go one way only. */
export function oneWayBranches(executor: Executor, testCase: Case, isKnown: (edge: number) => boolean): Decision[] {
  const { signals, coverage } = executor.machine.chip;
  const comparers = new Map<number, number>();
  /** For each register, the instruction whose comparison it holds, or zero. */
  const results = new Int32Array(32);
  executor.start(testCase);
  const stopListening = signals.instruction.listen((instruction, pc) => {
    const { name, flow, rd, rs, rt } = instruction;
    const tested = rs === Gpr.zero || rt === Gpr.zero ? results[rs | rt] : 0;
    if (flow === "branch" && RELATIONS.has(name)) comparers.set(pc, tested || pc);
    else if (rd !== Gpr.zero) results[rd] = (isZeroTest(instruction) && tested) || (RELATIONS.has(name) ? pc : 0);
  });
  listening([stopListening], () => executor.finish(testCase));

  const passes = coverage.edges();
  return [...comparers]
    .filter(([branch]) => {
      const edges = [Edge.taken, Edge.notTaken].map((edge) => edgeKey(branch, edge));
      return !edges.every(isKnown) && edges.every((edge) => (passes.get(edge) ?? 0) <= MAX_PASSES);
    })
    .map(([branch, comparer]) => ({ branch, comparer }));
}
