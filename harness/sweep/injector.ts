import type { FaultEvent } from "../../core/inputs/events.js";
import type { Snapshot } from "../../core/memory/state.js";
import { MICROSECOND, MILLISECOND, type Picoseconds } from "../../core/time.js";
import { type Case, sortedByTime } from "../../corpus/case.js";
import { MAX_DURATION } from "../../corpus/limits.js";
import type { SweepOutcome } from "../../corpus/store/sweep-file.js";
import type { Incident } from "../detectors/detectors.js";
import { examineFurther } from "../examine.js";
import type { Executor } from "../executor.js";
import { listening } from "../observe.js";

export interface Injection {
  readonly case: Case;
  /** Leaving the incident aside. */
  readonly outcome: Exclude<SweepOutcome, "finding">;
  readonly incident: Incident | undefined;
  readonly whyNotFired: string | undefined;
}

/** What a run shows to the outside, from its origin on. */
interface Conduct {
  readonly sent: string[];
  resets: number;
}

/** A moment of the good run. */
interface Checkpoint {
  readonly snapshot: Snapshot;
  readonly sent: number;
  readonly resets: number;
}

/** A checkpoint lies before its fault by more than an instruction of the slowest clock. */
const LEAD = 100 * MICROSECOND;
const AFTERMATH = 200 * MILLISECOND;
const RESETTING_FAULTS = ["power-cut", "brown-out", "mclr"];

/** Adds one fault at a time to a good case. Each run starts just before its fault, so they must come in order of time. */
export class Injector {
  private readonly good: Conduct = { sent: [], resets: 0 };
  private readonly familiarEdges: ReadonlySet<number>;
  private readonly cleanRuns = new Set<string>();
  private readonly origin: Picoseconds;
  private readonly start: Checkpoint;
  private checkpoint: Checkpoint;

  constructor(
    private readonly executor: Executor,
    private readonly goodCase: Case,
  ) {
    const { machine } = executor;
    executor.start(goodCase);
    this.origin = executor.origin;
    this.start = { snapshot: machine.snapshot(), sent: 0, resets: 0 };
    this.checkpoint = this.start;
    listening(this.record(this.good), () => {
      executor.finish(goodCase);
      // A late fault makes the run longer, and what happens then anyway is not its effect.
      machine.runUntil(machine.time + AFTERMATH);
    });
    this.familiarEdges = new Set(machine.chip.coverage.edges().keys());
  }

  rewind(): void {
    this.checkpoint = this.start;
  }

  inject(fault: FaultEvent): Injection {
    const { executor } = this;
    const { signals } = executor.machine.chip;
    const testCase = withFault(this.goodCase, fault);
    const conduct: Conduct = { sent: [], resets: 0 };
    let whyNotFired: string | undefined = "nothing met it afterwards";
    let isAnswered = false;
    this.advanceTo(fault.at - LEAD);
    const removers = [
      ...this.record(conduct),
      signals.faultOutcome.listen((event, why) => {
        if (event === fault && whyNotFired !== undefined) whyNotFired = why;
      }),
      signals.faultResponse.listen((kind) => (isAnswered ||= kind === fault.kind)),
    ];
    executor.resume(this.checkpoint.snapshot, this.origin, testCase);
    listening(removers, () => executor.finish(testCase));
    const outcome = whyNotFired === undefined ? this.outcomeOf(fault, conduct, isAnswered) : "not-fired";
    return { case: testCase, outcome, incident: this.examine(testCase), whyNotFired };
  }

  private advanceTo(time: Picoseconds): void {
    const { executor, checkpoint } = this;
    const conduct: Conduct = { sent: [], resets: 0 };
    executor.resume(checkpoint.snapshot, this.origin, this.goodCase);
    if (this.origin + time <= executor.machine.time) return;
    listening(this.record(conduct), () => executor.machine.runUntil(this.origin + time));
    this.checkpoint = {
      snapshot: executor.machine.snapshot(),
      sent: checkpoint.sent + conduct.sent.length,
      resets: checkpoint.resets + conduct.resets,
    };
  }

  private outcomeOf(fault: FaultEvent, { sent, resets }: Conduct, isAnswered: boolean): Injection["outcome"] {
    const { scheduler, cpu, coverage } = this.executor.machine.chip;
    const { checkpoint, good } = this;
    if (RESETTING_FAULTS.includes(fault.kind) || checkpoint.resets + resets > good.resets) return "reset";
    if (scheduler.instructionTime === 0 && !cpu.cp0.waiting.value) return "stopped";
    const sendsOtherwise = sent.some((item, index) => item !== (good.sent[checkpoint.sent + index] ?? item));
    const runsOtherwise = [...coverage.edges().keys()].some((edge) => !this.familiarEdges.has(edge));
    return isAnswered || sendsOtherwise || runsOtherwise ? "recovered" : "no-effect";
  }

  /** A second pass starts from the origin, so it is left out where one for a run like this has found nothing. */
  private examine(testCase: Case): Incident | undefined {
    const { detectors, machine } = this.executor;
    const newEdges = [...machine.chip.coverage.edges().keys()].filter((edge) => !this.familiarEdges.has(edge));
    const likeness = `${[...detectors.suspicions.keys()]} ${newEdges}`;
    if (this.cleanRuns.has(likeness)) detectors.conclude();
    else if (!examineFurther(this.executor, testCase)) this.cleanRuns.add(likeness);
    return detectors.incident;
  }

  private record(conduct: Conduct): (() => void)[] {
    const { signals } = this.executor.machine.chip;
    return [
      signals.uartSent.listen((unit, character) => conduct.sent.push(`uart${unit} ${character}`)),
      signals.canSent.listen((unit, { id, bytes }) => conduct.sent.push(`can${unit} ${id} ${bytes}`)),
      signals.reset.listen(() => conduct.resets++),
    ];
  }
}

/** A case with a set duration gets the time to show what the fault does, and after a reset to run all over again. */
function withFault(testCase: Case, fault: FaultEvent): Case {
  const { duration } = testCase;
  const events = sortedByTime([...testCase.events, fault]);
  if (duration === undefined) return { ...testCase, events };
  const needed = fault.at + (RESETTING_FAULTS.includes(fault.kind) ? Math.max(duration, AFTERMATH) : AFTERMATH);
  return { ...testCase, events, duration: Math.min(Math.max(duration, needed), MAX_DURATION) };
}
