import { readDictionary } from "../../corpus/import/dictionary.js";
import { sizeOf } from "../../corpus/payload.js";
import type { Settings } from "../../corpus/settings/settings.js";
import type { StoredFinding } from "../../corpus/store/campaign-folder.js";
import { CampaignStore } from "../../corpus/store/campaign-store.js";
import { readKnownFindings } from "../../corpus/store/known-findings.js";
import { failsTheRun, type Sample } from "../../corpus/store/state.js";
import type { BatchResult } from "../search/batch.js";
import type { Discovery } from "../search/knowledge.js";
import { findReadyTime } from "../survey/ready-point.js";
import { type Survey, surveyOf } from "../survey/survey.js";
import { tokensOf } from "../survey/tokens.js";
import { dataOf, subjectOf, type Target } from "../target.js";
import { Coordinator } from "./coordinator.js";
import { reviewFindings } from "./old-findings.js";
import type { Mission, Pool } from "./protocol.js";

export interface CampaignOptions
  extends Pick<Settings, "out" | "seconds" | "runs" | "faults" | "dictionaries" | "knownFindings"> {
  readonly seed: number;
  readonly stopsOnFinding: boolean;
  readonly createPool: (mission: Mission) => Pool | Promise<Pool>;
  /** Ends the campaign as its time running out would. */
  readonly signal?: AbortSignal;
  readonly listener?: CampaignListener;
}

export interface CampaignListener {
  started?(target: Target, survey: Survey, damaged: readonly string[]): void;
  /** A finding that is new, or one of an earlier launch that has been replayed. Its file is safe on the disk. */
  found?(finding: StoredFinding): void;
  progressed?(progress: Progress): void;
}

export interface Progress extends Sample {
  /** In bytes and events. */
  readonly meanInputSize: number;
}

export interface CampaignResult extends Progress {
  /** Also those that are known or fixed. */
  readonly outcomes: readonly StoredFinding[];
}

const PROGRESS_MILLISECONDS = 250;
const FIRST_SAMPLE_SECONDS = 0.25;
const MAX_SAMPLE_SECONDS = 30;
/** How long the batches that are out at the end get to hand in what they have found. */
const GRACE_MILLISECONDS = 20_000;

/** Fuzzes into a folder, going on from what it holds. */
export async function runCampaign(given: Target, options: CampaignOptions): Promise<CampaignResult> {
  const known = readKnownFindings(options.knownFindings);
  const dictionary = options.dictionaries.flatMap(readDictionary);
  const target = { ...given, readyTime: given.readyTime ?? findReadyTime(given) };
  const survey = surveyOf(target, options.faults);
  const store = await CampaignStore.open(options.out, subjectOf(target), known);
  let pool: Pool | undefined;
  try {
    pool = await options.createPool({ target: dataOf(target), survey, seed: options.seed });
    return await new Campaign(target, survey, dictionary, store, pool, options).run();
  } finally {
    await pool?.close();
    store.close();
  }
}

class Campaign {
  private readonly coordinator: Coordinator;
  /** By signature. */
  private readonly outcomes = new Map<string, StoredFinding>();
  private readonly startedAt = performance.now();
  private nextSampleAt = FIRST_SAMPLE_SECONDS;
  private isEnding = false;
  private graceTimer: NodeJS.Timeout | undefined;
  private stopWaiting = (): void => {};

  constructor(
    target: Target,
    survey: Survey,
    dictionary: readonly Uint8Array[],
    private readonly store: CampaignStore,
    private readonly pool: Pool,
    private readonly options: CampaignOptions,
  ) {
    const corpus = store.readCorpus().map((stored) => stored.case);
    store.beginLaunch(options.seed);
    const old = reviewFindings(store, target);
    options.listener?.started?.(
      target,
      survey,
      store.damaged.map(({ message }) => message),
    );
    for (const outcome of old) this.record(outcome);

    const discoveries = [
      ...survey.sources.map((source): Discovery => ({ kind: "source", source })),
      ...[...dictionary, ...tokensOf(target.image)].map((token): Discovery => ({ kind: "token", token })),
      ...old.flatMap(({ status, case: testCase, finding }): Discovery[] =>
        status === "fixed" ? [] : [{ kind: "finding", testCase, finding }],
      ),
    ];
    // The case of a fixed finding may lead to the next bug, or to the same one at a slightly different time.
    const earlier = [
      ...corpus.sort((first, second) => sizeOf(first.events) - sizeOf(second.events)),
      ...old.map((stored) => stored.case),
    ];
    this.coordinator = new Coordinator(discoveries, [...survey.seeds, ...earlier], survey.batchRuns, options.runs);
  }

  async run(): Promise<CampaignResult> {
    const { signal } = this.options;
    const end = (): void => this.end();
    const timer = setInterval(() => this.tick(), PROGRESS_MILLISECONDS);
    signal?.addEventListener("abort", end);
    if (signal?.aborted) end();
    try {
      await this.runBatches();
    } finally {
      clearInterval(timer);
      clearTimeout(this.graceTimer);
      signal?.removeEventListener("abort", end);
    }
    const progress = this.progress();
    this.sample(progress);
    return { ...progress, outcomes: [...this.outcomes.values()] };
  }

  private async runBatches(): Promise<void> {
    const { coordinator, pool } = this;
    const out: Promise<BatchResult>[] = [];
    for (;;) {
      while (!this.isEnding && out.length < pool.capacity) {
        const plan = coordinator.plan();
        if (!plan) break;
        const result = pool.run(plan, coordinator.log);
        // A failure is met when its turn comes.
        result.catch(() => {});
        out.push(result);
      }
      const result = await new Promise<BatchResult | undefined>((resolve, reject) => {
        this.stopWaiting = () => resolve(undefined);
        Promise.resolve(out.shift()).then(resolve, reject);
      });
      if (!result) return;
      for (const discovery of coordinator.merge(result)) this.save(discovery);
      if (this.options.stopsOnFinding && [...this.outcomes.values()].some(({ status }) => status === "new")) return;
      const progress = this.progress();
      if (progress.seconds >= this.nextSampleAt) this.sample(progress);
    }
  }

  private save(discovery: Discovery): void {
    if (discovery.kind === "entry") this.store.addCase(discovery.testCase);
    if (discovery.kind === "finding") this.record(this.store.saveFinding(discovery.testCase, discovery.finding));
  }

  private record(outcome: StoredFinding): void {
    this.outcomes.set(outcome.finding.signature, outcome);
    this.options.listener?.found?.(outcome);
  }

  private tick(): void {
    const progress = this.progress();
    if (progress.seconds >= (this.options.seconds ?? Number.POSITIVE_INFINITY)) this.end();
    this.options.listener?.progressed?.(progress);
  }

  private end(): void {
    this.isEnding = true;
    this.pool.cancel();
    this.graceTimer ??= setTimeout(() => this.stopWaiting(), GRACE_MILLISECONDS);
  }

  private sample({ seconds, executions, branches, corpus, findings }: Progress): void {
    this.store.addSample({ seconds, executions, branches, corpus, findings });
    this.nextSampleAt = seconds + Math.min(Math.max(FIRST_SAMPLE_SECONDS, seconds / 4), MAX_SAMPLE_SECONDS);
  }

  private progress(): Progress {
    const { executions, inputSize, knowledge } = this.coordinator;
    return {
      seconds: (performance.now() - this.startedAt) / 1000,
      executions,
      branches: knowledge.features.edgeCount,
      corpus: knowledge.entries.length,
      findings: [...this.outcomes.values()].filter(failsTheRun).length,
      meanInputSize: executions === 0 ? 0 : inputSize / executions,
    };
  }
}
