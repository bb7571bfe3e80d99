import { Edge, splitEdgeKey } from "../../core/coverage.js";
import type { Notice } from "../../core/notices.js";
import type { Case } from "../../corpus/case.js";
import { HitRecorder } from "../coverage/hit-recorder.js";
import type { Hits } from "../coverage/hits.js";
import type { Executor } from "../executor.js";
import type { Deadline } from "./deadline.js";

export interface CorpusReplay {
  readonly hits: Hits;
  readonly replayed: number;
  readonly notices: readonly Notice[];
  /** By the address of each branch that a case reaches: the shortest such case with any input. */
  readonly witnesses: ReadonlyMap<number, Case>;
}

/** Runs start-up, and then the cases in order until the deadline. */
export function replayCorpus(executor: Executor, cases: readonly Case[], deadline: Deadline): CorpusReplay {
  const { chip } = executor.machine;
  const recorder = new HitRecorder(executor.detectors);
  const notices = new Map<string, Notice>();
  const witnesses = new Map<number, Case>();
  const costs = new Map<Case, number>();
  const costOf = (testCase: Case | undefined): number => (testCase && costs.get(testCase)) ?? Number.POSITIVE_INFINITY;

  addNotices(notices, chip.notices.list());
  recorder.executeStartUp(executor);
  addNotices(notices, chip.notices.list());
  let replayed = 0;
  for (const testCase of cases) {
    if (deadline.hasPassed) break;
    recorder.execute(executor, testCase);
    replayed++;
    addNotices(notices, chip.notices.list());
    if (testCase.events.length > 0) costs.set(testCase, executor.machine.instructions);
    for (const key of chip.coverage.edges().keys()) {
      const { pc, edge } = splitEdgeKey(key);
      if (edge !== Edge.arrival && costOf(testCase) <= costOf(witnesses.get(pc))) witnesses.set(pc, testCase);
    }
  }
  return { hits: recorder.hits, replayed, notices: [...notices.values()], witnesses };
}

function addNotices(sums: Map<string, Notice>, notices: readonly Notice[]): void {
  for (const notice of notices) {
    const earlier = notice.kind === "assumed" ? 0 : (sums.get(notice.text)?.count ?? 0);
    sums.set(notice.text, { ...notice, count: earlier + notice.count });
  }
}
