import type { Notice } from "../core/notices.js";
import { whyClockIsDoubtful, whyClockIsImpossible } from "../core/peripherals/system/clock-check.js";
import { NANOSECOND } from "../core/time.js";
import type { Case } from "../corpus/case.js";
import type { Finding } from "../corpus/finding.js";
import { checkClock } from "./check-clock.js";
import { type Fates, recordFates } from "./debug/fates.js";
import { type Output, recordOutput } from "./debug/output.js";
import { recordTimeline, type Timeline } from "./debug/timeline.js";
import { examineFurther } from "./examine.js";
import { Executor } from "./executor.js";
import { findReadyTime } from "./survey/ready-point.js";
import type { Target } from "./target.js";

/** Watches a run from power-on, and changes nothing in it. Returns the function that stops watching. */
export type Observer = (executor: Executor) => () => void;

export interface ReplayOptions {
  readonly withTimeline?: boolean;
  /** They see the run once, however many passes the detectors need. */
  readonly observers?: readonly Observer[];
}

interface Recording extends Output, Fates {
  /** From power-on to the end of the run. */
  readonly timeNs: number;
  /** From power-on to the point that the case's times count from. */
  readonly originNs: number;
  readonly instructions: number;
  readonly stateHash: string;
  readonly notices: readonly Notice[];
  readonly timeline?: Timeline;
}

/** All that there is to tell of one run, as plain data. */
export interface Replay extends Recording {
  readonly device: string;
  readonly finding: Finding | null;
  /** What is amiss with the images or the clock. */
  readonly warnings: readonly string[];
}

/** How a run compares with the finding that its file expects. Where it expects none, it is `clean` or `new`. */
export type Verdict = "reproduced" | "different" | "gone" | "clean" | "new";

/** Runs a case from power-on, under all detectors. */
export function replay(target: Target, testCase: Case, { withTimeline, observers = [] }: ReplayOptions = {}): Replay {
  const executor = coldExecutor(target, testCase);
  const { machine } = executor;
  const record = (run: () => void): Recording => {
    executor.start(testCase);
    const endRecording = startRecording(executor, testCase, withTimeline);
    run();
    return endRecording();
  };

  let recording = record(() => finishObserved(executor, testCase, observers));
  const end = executor.detectors.incident?.time ?? machine.time;
  suspectClock(executor);
  const warnings = [...target.image.program.warnings(), whyClockIsDoubtful(machine.chip) ?? []].flat();
  const incident = examineFurther(executor, testCase);
  const finding = incident?.finding() ?? null;
  if (incident && incident.time < end) {
    recording = record(() => machine.runUntil(incident.time));
  }
  return { device: target.image.part.name, ...recording, finding, warnings };
}

/** An executor whose runs begin at power-on, so that start-up can be watched too. */
export function coldExecutor(target: Target, testCase: Case): Executor {
  const executor = new Executor(preparedFor(target, testCase), { usesSnapshots: false });
  suspectClock(executor);
  return executor;
}

/** Finds the ready point, if the case counts from it. Whoever replays many cases keeps the result. */
export function preparedFor(target: Target, { origin }: Case): Target {
  return origin === "ready" && target.readyTime === undefined
    ? { ...target, readyTime: findReadyTime(target) }
    : target;
}

export function verdictOf(expected: Finding | null, found: Finding | null): Verdict {
  if (!expected) return found ? "new" : "clean";
  if (!found) return "gone";
  return found.signature === expected.signature ? "reproduced" : "different";
}

/** The full check boots a second machine, so only a clock that looks wrong pays for it. */
function suspectClock({ machine, target }: Executor): void {
  if (whyClockIsImpossible(machine.chip)) checkClock(target);
}

function finishObserved(executor: Executor, testCase: Case, observers: readonly Observer[]): void {
  const removers = observers.map((observe) => observe(executor));
  executor.finish(testCase);
  for (const remove of removers) remove();
}

function startRecording(executor: Executor, testCase: Case, withTimeline = false): () => Recording {
  const { machine } = executor;
  const output = recordOutput(machine);
  const fates = recordFates(executor, testCase);
  const timeline = withTimeline ? recordTimeline(executor, testCase) : undefined;
  return () => ({
    timeNs: machine.time / NANOSECOND,
    originNs: executor.origin / NANOSECOND,
    instructions: machine.instructions,
    stateHash: machine.stateHash(),
    ...output(),
    ...fates(),
    notices: machine.chip.notices.list(),
    timeline: timeline?.(),
  });
}
