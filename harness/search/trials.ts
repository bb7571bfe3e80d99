import type { Case } from "../../corpus/case.js";
import type { Palette } from "../../corpus/mutators/mutator.js";
import { sizeOf } from "../../corpus/payload.js";
import type { Random } from "../../corpus/random.js";
import { costOfTrying, shrink } from "../../corpus/shrinking/shrink.js";
import { TRIMMING_STEPS } from "../../corpus/shrinking/steps.js";
import type { Mender } from "../compare/mender.js";
import type { Incident } from "../detectors/detectors.js";
import { examine } from "../examine.js";
import type { Executor } from "../executor.js";
import { confirm, minimize } from "../minimize.js";
import type { Survey } from "../survey/survey.js";
import { EntryPicker } from "./energy.js";
import { edgeOf, type Feature, featuresOf } from "./features.js";
import type { Discovery, Entry, EntryDiscovery, Knowledge } from "./knowledge.js";
import { Tuning } from "./tuning.js";

/** What stays with a worker from batch to batch. Only the knowledge has any bearing on results. */
export interface Workbench {
  readonly survey: Survey;
  readonly idleEdges: ReadonlySet<number>;
  readonly executor: Executor;
  /** Runs from power-on. */
  readonly cold: () => Executor;
  readonly mender: Mender;
  readonly knowledge: Knowledge;
  signatureOf(incident: Incident): string;
}

const NO_INPUT: Case = { origin: "ready", events: [] };

/** The executions of one batch: runs each case, and keeps what is new about it. */
export class Trials {
  readonly discoveries: Discovery[] = [];
  /** This batch's own entries whose study has not begun, the most promising last. */
  readonly unstudied: { readonly discovery: EntryDiscovery; readonly entry: Entry }[] = [];
  readonly palette: Palette;
  executions = 0;
  /** The sum of the sizes of the cases run. */
  inputSize = 0;
  /** No execution is begun beyond this count. */
  limit = 0;

  private readonly picker: EntryPicker;

  constructor(
    readonly bench: Workbench,
    readonly random: Random,
    private readonly batch: number,
    private readonly isCancelled: () => boolean,
  ) {
    const { survey, knowledge } = bench;
    const { sources, tokens, flashAddresses } = knowledge;
    this.picker = new EntryPicker(knowledge, batch);
    const donor = (): Case["events"] => this.pickCase().events;
    const isGentle = batch < Tuning.batchesOfGentleInput;
    this.palette = { ...survey.palette, random, sources, tokens, flashAddresses, isGentle, donor };
  }

  /** A case of the corpus, by its energy. */
  pickCase(): Case {
    return this.picker.pick(this.random)?.testCase ?? NO_INPUT;
  }

  get isOver(): boolean {
    return this.executions >= this.limit || this.isCancelled();
  }

  /** Counts an execution of the case. False if the batch has none left. */
  spend(testCase: Case): boolean {
    if (this.isOver) return false;
    this.executions++;
    this.inputSize += sizeOf(testCase.events);
    return true;
  }

  /**
   * Runs a case, and again with its checksums mended. Gives the case as it last ran. `run` stands in for the
   * executor's `execute`, for a stage that watches the run or has a quicker way to its end.
   */
  attempt(testCase: Case, run?: (testCase: Case) => void): Case {
    const { executor, mender } = this.bench;
    let tried = testCase;
    for (let round = 0; this.spend(tried); round++) {
      mender.clear();
      if (run) run(tried);
      else executor.execute(tried);
      const mended = round < Tuning.mendRounds ? mender.mended(tried) : undefined;
      this.judge(tried, true);
      if (!mended) break;
      tried = mended;
    }
    return tried;
  }

  /** Runs a case of an earlier campaign, which is kept as it is. */
  adopt(testCase: Case): void {
    this.bench.executor.execute(testCase);
    this.judge(testCase, false);
  }

  /** Keeps a case for a feature that its coverage does not show. */
  keepFor(testCase: Case, feature: Feature): void {
    if (!this.bench.knowledge.features.has(feature) && this.investigate(testCase)) this.keep(testCase, [feature]);
  }

  /** True the first time, and now and then again, since in another state the same effort may succeed. */
  isDue(effort: string): boolean {
    if (this.bench.knowledge.hasExamined(effort)) return this.random.oneIn(Tuning.tryAgainOneIn);
    this.learn({ kind: "examined", reason: effort });
    return true;
  }

  learn(discovery: Discovery): void {
    const { knowledge, mender } = this.bench;
    if (!knowledge.add(discovery)) return;
    this.discoveries.push(discovery);
    if (discovery.kind === "entry") {
      const entry = knowledge.entries[knowledge.entries.length - 1];
      this.unstudied[entry.hasNewEdge ? "push" : "unshift"]({ discovery, entry });
    }
    if (discovery.kind === "checksum") mender.watch(knowledge.checksums);
  }

  /** The case has just run. */
  private judge(testCase: Case, trims: boolean): void {
    const { executor, knowledge } = this.bench;
    const { incident, suspicions } = executor.detectors;
    const isNovel = !incident && (knowledge.features.isExceeded() || knowledge.entries.length === 0);
    if (!incident && !isNovel && suspicions.size === 0) {
      if (this.random.oneIn(Tuning.examineAnyOneIn)) this.investigate(testCase);
      return;
    }
    const reasons = incident ? [this.bench.signatureOf(incident)] : [...suspicions.keys()];
    const isNew = reasons.some((reason) => !knowledge.hasExamined(reason));
    const trimmed = isNovel ? this.trim(testCase, trims) : undefined;
    if (!isNovel && !isNew && !this.random.oneIn(Tuning.examineSuspectOneIn)) return;

    for (const reason of reasons) this.learn({ kind: "examined", reason });
    // What was trimmed away may have been what was suspect.
    if (trimmed !== testCase && (isNew || !trimmed)) this.investigate(testCase);
    if (trimmed && this.investigate(trimmed)) this.keep(trimmed);
  }

  /** The smallest case at hand that has the new features of the one that has just run. */
  private trim(testCase: Case, trims: boolean): Case {
    const { executor, knowledge, idleEdges } = this.bench;
    const { coverage } = executor.machine.chip;
    const novelties = featuresOf(coverage, idleEdges).filter((feature) => !knowledge.features.has(feature));
    const newEdges = novelties.map(edgeOf).filter((edge) => !knowledge.features.hasEdge(edge));
    const keep = (candidate: Case): Case | undefined => {
      executor.execute(candidate);
      if (executor.detectors.incident || !knowledge.features.isExceeded()) return undefined;
      const features = featuresOf(coverage, idleEdges);
      // New edges are worth a short case of their own; the counts that came with them will be found again.
      const [wanted, present] = newEdges.length > 0 ? [newEdges, features.map(edgeOf)] : [novelties, features];
      return wanted.every((each) => present.includes(each)) ? candidate : undefined;
    };
    const budget = Tuning.trimBudget + (newEdges.length > 0 ? Tuning.triesToTrimEdges : 0) * costOfTrying(testCase);
    return trims ? shrink(testCase, TRIMMING_STEPS, keep, budget) : testCase;
  }

  private keep(testCase: Case, unseen: readonly Feature[] = []): void {
    const { executor, idleEdges, survey } = this.bench;
    const { machine } = executor;
    executor.start(testCase);
    const firingsBefore = machine.chip.scheduler.firings;
    executor.finish(testCase);
    const cost = Tuning.effortOfARun + survey.cost.ofAFiring * (machine.chip.scheduler.firings - firingsBefore);
    const features = Float64Array.from([...featuresOf(machine.chip.coverage, idleEdges), ...unseen]);
    for (const source of machine.sources()) this.learn({ kind: "source", source });
    this.learn({ kind: "entry", testCase, features, cost, batch: this.batch, studied: 0 });
  }

  /** Examines a case with all detectors, and reports what is new. True if it has no finding of its own. */
  private investigate(testCase: Case): boolean {
    const { executor, knowledge, mender, cold, survey } = this.bench;
    const incident = examine(executor, testCase);
    if (!incident) return true;
    const signature = this.bench.signatureOf(incident);
    // A watchdog that is never cleared strikes after every case, and must not keep them all out of the corpus.
    if (knowledge.isUnavoidable(signature)) return true;
    if (knowledge.hasFinding(signature) || !confirm(cold(), testCase, signature)) return false;
    const smallest = minimize(executor, testCase, signature, mender, survey.cost.ofAByte, this.isCancelled);
    const reproducer = confirm(cold(), smallest, signature) ?? confirm(cold(), testCase, signature);
    if (reproducer) this.learn({ kind: "finding", ...reproducer });
    return false;
  }
}
