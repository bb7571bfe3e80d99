import { mkdirSync } from "node:fs";
import path from "node:path";
import { InputError } from "../../core/input-error.js";
import type { Case } from "../../corpus/case.js";
import { accessing } from "../../corpus/files.js";
import type { Finding } from "../../corpus/finding.js";
import { HitRecorder } from "../../harness/coverage/hit-recorder.js";
import { writeHitsFile } from "../../harness/coverage/hits-file.js";
import type { Incident } from "../../harness/detectors/detectors.js";
import { Executor } from "../../harness/executor.js";
import { subjectOf, type Target } from "../../harness/target.js";
import type { Chip } from "../chip.js";
import { LiveChip } from "./live-chip.js";
import { Remarks } from "./remarks.js";
import { RunControl } from "./run-control.js";
import { SecondPass } from "./second-pass.js";

type Body = (chip: Chip) => unknown;

export interface Failure {
  /** It comes before the error, which may be its effect. */
  readonly finding: Finding | undefined;
  /** What the user's code threw. Undefined if it returned false. */
  readonly error: unknown;
  /** The same run as a case, if only inputs and faults have acted on the chip. */
  readonly case: Case | undefined;
}

/** The costly detectors see the first cases of a property, each new suspicion, and a share of the rest. */
const FULLY_EXAMINED_CASES = 100;
const EXAMINED_ONE_IN = 64;

/** Runs the user's code against one machine, from the ready point, under all detectors. */
export class Runner {
  private readonly executor: Executor;
  private readonly control: RunControl;
  private readonly chip: LiveChip;
  private readonly secondPass: SecondPass;
  private readonly remarks: Remarks;
  private readonly recorder: HitRecorder | undefined;
  private readonly examinedReasons = new Set<string>();
  private cases = 0;
  private isInSession = false;

  constructor(
    target: Target,
    private readonly coverageFile: string | undefined,
  ) {
    this.executor = new Executor(target);
    this.control = new RunControl(this.executor);
    this.chip = new LiveChip(this.control);
    this.secondPass = new SecondPass(this.executor);
    this.remarks = new Remarks(this.executor);
    this.recorder = coverageFile === undefined ? undefined : new HitRecorder(this.executor.detectors);
    this.recorder?.executeStartUp(this.executor);
  }

  /** Frames the cases of one property. */
  session<Result>(work: () => Result): Result {
    if (this.isInSession) throw new InputError("this firmware is in the middle of a case; boot a second one");
    this.isInSession = true;
    this.cases = 0;
    this.examinedReasons.clear();
    try {
      return work();
    } finally {
      this.isInSession = false;
      this.remarks.tell();
      this.writeCoverage();
    }
  }

  run(body: Body, isThorough: boolean): Failure | undefined {
    const { detectors } = this.executor;
    const thrown = this.firstPass(body);
    const testCase = this.control.isOnlyInput ? this.control.case : undefined;
    const isDue = this.isExaminationDue();
    const isExamined = isDue || isThorough || thrown !== undefined || detectors.incident !== undefined;
    const incident = isExamined ? this.examine(body, thrown === undefined) : undefined;
    return incident || thrown ? { finding: incident?.finding(), error: thrown?.error, case: testCase } : undefined;
  }

  private firstPass(body: Body): { error: unknown } | undefined {
    const { control, recorder } = this;
    return this.remarks.noting(() => {
      this.chip.begin();
      control.recorder = recorder;
      recorder?.begin();
      const thrown = this.play(body);
      recorder?.end();
      control.recorder = undefined;
      return thrown;
    });
  }

  private play(body: Body): { error: unknown } | undefined {
    try {
      this.control.reachOrigin();
      if (body(this.chip) === false) return { error: undefined };
      this.control.finishInput();
      this.executor.detectors.review();
      return undefined;
    } catch (error) {
      return { error };
    }
  }

  private isExaminationDue(): boolean {
    const { examinedReasons } = this;
    const known = examinedReasons.size;
    for (const reason of this.executor.detectors.suspicions.keys()) examinedReasons.add(reason);
    this.cases++;
    return this.cases <= FULLY_EXAMINED_CASES || this.cases % EXAMINED_ONE_IN === 0 || examinedReasons.size > known;
  }

  private examine(body: Body, hasEnded: boolean): Incident | undefined {
    const { detectors } = this.executor;
    const first = detectors.incident;
    this.secondPass.run(
      () => this.chip.begin(),
      () => this.play(body),
    );
    // Where the property reads the input in the firmware's place, input that is left unread is no hang.
    if (hasEnded && this.chip.takesOwnInput) detectors.conclude();
    return detectors.incident ?? first;
  }

  private writeCoverage(): void {
    const { recorder, coverageFile } = this;
    if (!recorder || coverageFile === undefined) return;
    accessing(coverageFile, () => mkdirSync(path.dirname(coverageFile), { recursive: true }));
    writeHitsFile(coverageFile, { ...subjectOf(this.executor.target), hits: recorder.hits });
  }
}
