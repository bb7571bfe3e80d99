import type { Case } from "../../corpus/case.js";
import { mutate } from "../../corpus/mutators/mutate.js";
import { Random } from "../../corpus/random.js";
import { Mender } from "../compare/mender.js";
import type { Incident } from "../detectors/detectors.js";
import { Executor } from "../executor.js";
import type { Survey } from "../survey/survey.js";
import type { Target } from "../target.js";
import { faultTasks } from "./aim-faults.js";
import type { BatchPlan, BatchResult, Study } from "./batch.js";
import { combine, extend } from "./extend.js";
import { floodHard, floodingTasks, repeatingTasks } from "./flood.js";
import { type Discovery, Knowledge } from "./knowledge.js";
import { pursue } from "./pursue.js";
import { racingTasks } from "./races.js";
import { climb, solvingTasks, type Task } from "./solve.js";
import { Trials, type Workbench } from "./trials.js";
import { Tuning } from "./tuning.js";

const DONE = Number.POSITIVE_INFINITY;
const MAX_CACHED_SIGNATURES = 4096;

/** Runs batches. Which ones it has run before changes its speed, and never a result. */
export class Fuzzer implements Workbench {
  readonly executor: Executor;
  readonly mender: Mender;
  readonly idleEdges: ReadonlySet<number>;
  knowledge: Knowledge;
  /** How many of the campaign's discoveries it has been told. */
  known = 0;

  private coldExecutor: Executor | undefined;
  private readonly signatures = new Map<string, string>();

  constructor(
    private readonly target: Target,
    readonly survey: Survey,
    private readonly seed: number,
  ) {
    this.executor = new Executor(target, { settleTime: survey.settleTime, stopsAtDeadEnds: true });
    this.mender = new Mender(this.executor);
    this.idleEdges = new Set(survey.idleEdges);
    this.knowledge = new Knowledge(this.executor.machine.chip.coverage, this.idleEdges);
  }

  readonly cold = (): Executor => {
    this.coldExecutor ??= new Executor(this.target, {
      settleTime: this.survey.settleTime,
      usesSnapshots: false,
      stopsAtDeadEnds: true,
    });
    return this.coldExecutor;
  };

  signatureOf(incident: Incident): string {
    const signature = this.signatures.get(incident.key) ?? incident.finding().signature;
    if (this.signatures.size === MAX_CACHED_SIGNATURES) this.signatures.clear();
    this.signatures.set(incident.key, signature);
    return signature;
  }

  /**
   * Catches up with the campaign's discoveries, given those from number `from` on, up to the last that the next batch
   * knows. False if it needs earlier ones: from `known` on.
   */
  catchUp(from: number, discoveries: readonly Discovery[]): boolean {
    if (this.known > from + discoveries.length) {
      this.knowledge = new Knowledge(this.executor.machine.chip.coverage, this.idleEdges);
      this.known = 0;
    }
    if (this.known < from) return false;
    for (const discovery of discoveries.slice(this.known - from)) this.knowledge.add(discovery);
    this.known = from + discoveries.length;
    return true;
  }

  run(plan: BatchPlan, isCancelled: () => boolean = () => false): BatchResult {
    const trials = new Trials(this, new Random(this.seed, plan.number), plan.number, isCancelled);
    this.mender.watch(this.knowledge.checksums);
    this.knowledge.mark();
    try {
      for (const seed of plan.seeds) if (!isCancelled()) trials.adopt(seed);
      trials.limit = Math.ceil(plan.runs * Tuning.studyShare);
      const studies = plan.studies.map((study) => this.resume(trials, study));
      trials.limit = plan.runs;
      this.flood(trials);
      this.explore(trials);
      const { executions, inputSize, discoveries } = trials;
      return { executions, inputSize, discoveries, unfinished: studies.filter(({ tasksDone }) => tasksDone !== DONE) };
    } finally {
      this.knowledge.rollBack();
    }
  }

  private resume(trials: Trials, { entry, tasksDone }: Study): Study {
    const { testCase, hasNewEdge } = this.knowledge.entries[entry];
    return { entry, tasksDone: study(trials, testCase, hasNewEdge, tasksDone) };
  }

  /** As many floods as their share of the batch pays for, on average. */
  private flood(trials: Trials): void {
    const { random } = trials;
    const candidates = this.knowledge.entries.filter(({ hasNewEdge }) => hasNewEdge);
    const affordable = (Tuning.floodShare * Tuning.batchEffort) / (this.survey.floodSize * this.survey.cost.ofAByte);
    for (let floods = Math.floor(affordable + random.fraction()); floods > 0 && candidates.length > 0; floods--) {
      // The later entries lie deeper in the firmware.
      floodHard(trials, candidates[candidates.length - random.scaled(1, candidates.length)].testCase);
    }
  }

  /** What the batch finds itself is studied at once, the latest first, so that it can follow a trail to its end. */
  private explore(trials: Trials): void {
    const { random, palette } = trials;
    while (!trials.isOver) {
      const found = trials.unstudied.pop();
      if (found) {
        found.discovery.studied = study(trials, found.entry.testCase, found.entry.hasNewEdge, 0);
        continue;
      }
      const parent = trials.pickCase();
      if (random.oneIn(Tuning.climbOneIn)) climb(trials, parent);
      else if (random.oneIn(Tuning.pursueOneIn)) pursue(trials, parent);
      else if (random.oneIn(Tuning.solveAgainOneIn)) study(trials, parent, false, 0);
      else if (random.oneIn(Tuning.extendOneIn)) extend(trials, parent);
      else
        for (let run = 0; run < Tuning.mutationsPerPick; run++)
          trials.attempt(mutate(this.restarted(parent, random), palette));
    }
  }

  private restarted(parent: Case, random: Random): Case {
    return random.oneIn(Tuning.otherStartOneIn) ? { ...parent, start: random.pick(this.survey.starts) } : parent;
  }
}

/** An entry that only passes known edges more often gets a brief study. */
function tasksFor(trials: Trials, testCase: Case, hasNewEdge: boolean): Task[] {
  if (!hasNewEdge) return solvingTasks(trials, testCase, Tuning.comparisonsPerBriefStudy);
  const extending = [pursue, extend, combine].map((stage) => () => stage(trials, testCase));
  return [
    ...floodingTasks(trials, testCase),
    ...solvingTasks(trials, testCase, Tuning.comparisonsPerStudy),
    ...(testCase.origin === "ready" ? extending : []),
    ...[faultTasks, racingTasks, repeatingTasks].flatMap((stage) => stage(trials, testCase)),
  ];
}

/** Gives how many tasks are done. */
function study(trials: Trials, testCase: Case, hasNewEdge: boolean, tasksDone: number): number {
  if (trials.isOver) return tasksDone;
  const tasks = tasksFor(trials, testCase, hasNewEdge);
  for (let next = tasksDone; next < tasks.length; next++) {
    tasks[next]();
    // A task that was cut short is done again, unless it had the whole batch.
    if (trials.isOver) return next === tasksDone && trials.executions > 0 ? next + 1 : next;
  }
  return DONE;
}
