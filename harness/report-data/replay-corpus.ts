import { Edge, splitEdgeKey } from "../../core/coverage.js";
import { isFault } from "../../core/inputs/events.js";
import type { Notice } from "../../core/notices.js";
import type { Case } from "../../corpus/case.js";
import { sizeOf } from "../../corpus/payload.js";
import { HitRecorder } from "../coverage/hit-recorder.js";
import type { Hits } from "../coverage/hits.js";
import type { Executor } from "../executor.js";
import type { Deadline } from "./deadline.js";

const LONGEST_GOOD_WITNESS = 256;

export interface CorpusReplay {
  readonly hits: Hits;
  readonly replayed: number;
  readonly notices: readonly Notice[];
  /** By the address of each branch that a case reaches: a good case in which to watch it. */
  readonly witnesses: ReadonlyMap<number, Case>;
}

/** Runs start-up, and then the cases in order until the deadline. */
export function replayCorpus(executor: Executor, cases: readonly Case[], deadline: Deadline): CorpusReplay {
  const { chip } = executor.machine;
  const recorder = new HitRecorder(executor.detectors);
  const notices = new Map<string, Notice>();
  const witnesses = new Map<number, Case>();
  const merits = new Map<Case | undefined, number>();

  addNotices(notices, chip.notices.list());
  recorder.executeStartUp(executor);
  addNotices(notices, chip.notices.list());
  let replayed = 0;
  for (const testCase of cases) {
    if (deadline.hasPassed) break;
    recorder.execute(executor, testCase);
    replayed++;
    addNotices(notices, chip.notices.list());
    const edges = chip.coverage.edges();
    const merit = meritOf(testCase, edges.size);
    merits.set(testCase, merit);
    for (const key of edges.keys()) {
      const { pc, edge } = splitEdgeKey(key);
      if (edge !== Edge.arrival && merit > (merits.get(witnesses.get(pc)) ?? 0)) witnesses.set(pc, testCase);
    }
  }
  return { hits: recorder.hits, replayed, notices: [...notices.values()], witnesses };
}

/** A case that gets far has come closest to most conditions, but a long one is slow to watch. */
function meritOf({ origin, events }: Case, edgeCount: number): number {
  if (origin === "power-on" && events.every(isFault)) return 0;
  return origin === "ready" && sizeOf(events) <= LONGEST_GOOD_WITNESS ? edgeCount : 1 / (1 + sizeOf(events));
}

function addNotices(sums: Map<string, Notice>, notices: readonly Notice[]): void {
  for (const notice of notices) {
    const earlier = notice.kind === "assumed" ? 0 : (sums.get(notice.text)?.count ?? 0);
    sums.set(notice.text, { ...notice, count: earlier + notice.count });
  }
}
