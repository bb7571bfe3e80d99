import { setImmediate } from "node:timers/promises";
import { InputError } from "../../core/input-error.js";
import type { FaultName } from "../../core/inputs/events.js";
import { NANOSECOND } from "../../core/time.js";
import type { Case } from "../../corpus/case.js";
import type { Finding } from "../../corpus/finding.js";
import {
  SWEEP_OUTCOMES,
  type SweepOutcome,
  type SweepRecord,
  type SweepRow,
  type SweepSpan,
} from "../../corpus/store/sweep-file.js";
import { Executor } from "../executor.js";
import { findFaultPoints } from "../fault-points.js";
import { replay } from "../replay.js";
import { subjectOf, type Target } from "../target.js";
import { type Injection, Injector } from "./injector.js";
import { type Plan, planFault } from "./plan.js";

interface SweepOptions {
  readonly faults: readonly FaultName[];
  /** For each kind of fault. */
  readonly maxPoints: number;
  readonly onProgress?: (done: number, total: number) => void;
  /** Once for each distinct finding, with the earliest case that gives it from power-on. */
  readonly onFinding?: (finding: Finding, testCase: Case) => void;
}

/** What came of one point. */
interface Result {
  readonly atNs: number;
  readonly outcome: SweepOutcome;
  readonly signature?: string;
  readonly whyNotFired?: string;
}

/** Injects each fault at every point of a good run where it can matter, one at a time. */
export async function sweep(target: Target, goodCase: Case, options: SweepOptions): Promise<SweepRecord> {
  // It undoes a failure, and is none.
  const faults = options.faults.filter((fault) => fault !== "clock-restore");
  if (faults.length === 0) throw new InputError("--faults: names no fault to inject");
  const { finding } = replay(target, goodCase);
  if (finding) {
    throw new InputError(`--case: a sweep needs a good run, and this one has a finding: ${finding.signature}`);
  }

  const executor = new Executor(target);
  const points = findFaultPoints(executor, goodCase);
  const plans = faults.map((fault) => planFault(fault, points, goodCase, options.maxPoints));
  const total = plans.reduce((sum, { events }) => sum + events.length, 0);
  const injector = new Injector(executor, goodCase);
  const confirm = confirmer(target, options);
  let done = 0;
  const rows: SweepRow[] = [];
  for (const plan of plans) {
    const results: Result[] = [];
    injector.rewind();
    for (const fault of plan.events) {
      const injection = injector.inject(fault);
      const signature = confirm(injection);
      const outcome = signature === undefined ? injection.outcome : "finding";
      results.push({ atNs: fault.at / NANOSECOND, outcome, signature, whyNotFired: injection.whyNotFired });
      options.onProgress?.(++done, total);
      // The caller's timers, such as the one that keeps a folder locked, must get their turn.
      await setImmediate();
    }
    rows.push(rowOf(plan, results));
  }
  return { imageHashes: subjectOf(target).images.map(({ sha256 }) => sha256), isComplete: points.isComplete, rows };
}

/** Gives the signature of an injection's finding, which a run from power-on has confirmed for its kind of incident. */
function confirmer(target: Target, { onFinding }: SweepOptions): (injection: Injection) => string | undefined {
  const signatures = new Map<string, string>();
  return ({ incident, case: testCase }) => {
    if (!incident || signatures.has(incident.key)) return incident && signatures.get(incident.key);
    const { finding } = replay(target, testCase);
    if (!finding) return undefined;
    if (![...signatures.values()].includes(finding.signature)) onFinding?.(finding, testCase);
    signatures.set(incident.key, finding.signature);
    return finding.signature;
  };
}

function rowOf({ fault, points }: Plan, results: readonly Result[]): SweepRow {
  const counts = SWEEP_OUTCOMES.map((outcome) => [outcome, results.filter((each) => each.outcome === outcome).length]);
  const whyNotFired = results.find(({ outcome }) => outcome === "not-fired")?.whyNotFired;
  const outcomes = Object.fromEntries(counts);
  return { fault, points, tried: results.length, outcomes, spans: spansOf(results), whyNotFired };
}

function spansOf(results: readonly Result[]): SweepSpan[] {
  const spans: SweepSpan[] = [];
  for (const { atNs, outcome, signature } of results) {
    const last = spans.at(-1);
    if (last?.outcome === outcome && last.signature === signature) {
      spans[spans.length - 1] = { ...last, toNs: atNs, points: last.points + 1 };
    } else spans.push({ fromNs: atNs, toNs: atNs, points: 1, outcome, signature });
  }
  return spans;
}
