import type { Case } from "../../corpus/case.js";
import type { BatchPlan, BatchResult, Study } from "../search/batch.js";
import { type Discovery, Knowledge } from "../search/knowledge.js";
import { Tuning } from "../search/tuning.js";

/** A batch sees the results of the batches this many before it, and earlier ones. It never sees fewer than the last. */
export function lagOf(batch: number): number {
  return Math.min(Tuning.minLag + Math.floor(batch / Tuning.batchesPerStepOfLag), Tuning.maxLag);
}

interface Waiting {
  readonly study: Study;
  /** The batch whose result it came with. */
  readonly batch: number;
}

/**
 * Plans numbered batches, and merges their results in order. A plan depends only on the results that it may see, so
 * the campaign is the same however many batches run at once, and wherever.
 */
export class Coordinator {
  readonly knowledge = new Knowledge();
  /** Everything that was new, in order. Workers replay it. */
  readonly log: Discovery[] = [];
  executions = 0;
  inputSize = 0;

  private planned = 0;
  private merged = 0;
  private readonly knownAtStart: number;
  /** The length of the log after each of the last batches. */
  private readonly knownAfter = new Map<number, number>();
  private waiting: Waiting[] = [];
  private readonly seeds: Case[];

  constructor(
    discoveries: readonly Discovery[],
    seeds: readonly Case[],
    private readonly batchRuns: number,
    private runsLeft = Number.POSITIVE_INFINITY,
  ) {
    this.log.push(...discoveries.filter((discovery) => this.knowledge.add(discovery)));
    this.knownAtStart = this.log.length;
    this.seeds = [...seeds];
  }

  /** Undefined when all runs are planned, or when the next batch must see a result that is still out. */
  plan(): BatchPlan | undefined {
    const number = this.planned;
    // The first batch is waited for, since the others would find all that it finds again.
    const lastSeen = number === 0 ? -1 : Math.max(0, number - lagOf(number));
    if (this.runsLeft <= 0 || lastSeen >= this.merged) return undefined;
    const seeds = this.seeds.splice(0, Tuning.seedsPerBatch);
    // While earlier cases are still being taken in, mutating would only find their coverage again.
    const runs =
      this.seeds.length > 0 ? 0 : Math.min(this.batchRuns, (number + 1) * Tuning.firstBatchRuns, this.runsLeft);
    const studies = runs === 0 ? [] : this.takeStudies(lastSeen);
    this.planned++;
    this.runsLeft -= runs;
    return { number, known: this.knownAfter.get(lastSeen) ?? this.knownAtStart, runs, seeds, studies };
  }

  /** Takes the result of the earliest batch that is out, and gives what is new in it. */
  merge({ executions, inputSize, discoveries, unfinished }: BatchResult): Discovery[] {
    const batch = this.merged++;
    this.executions += executions;
    this.inputSize += inputSize;
    for (const study of unfinished) this.waiting.push({ study, batch });
    const news = discoveries.filter((discovery) => {
      const entry = this.knowledge.entries.length;
      if (!this.knowledge.add(discovery)) return false;
      if (discovery.kind === "entry" && Number.isFinite(discovery.studied)) {
        this.waiting.push({ study: { entry, tasksDone: discovery.studied }, batch });
      }
      return true;
    });
    this.log.push(...news);
    this.knownAfter.set(batch, this.log.length);
    this.knownAfter.delete(batch - 2 * Tuning.maxLag);
    return news;
  }

  /** Entries with new edges come first. */
  private takeStudies(lastSeen: number): Study[] {
    const seen = this.waiting.filter(({ batch }) => batch <= lastSeen);
    const urgent = seen.filter(({ study }) => this.knowledge.entries[study.entry].hasNewEdge);
    const taken = new Set((urgent.length > 0 ? urgent : seen).slice(0, Tuning.studiesPerBatch));
    this.waiting = this.waiting.filter((each) => !taken.has(each));
    return [...taken].map(({ study }) => study);
  }
}
