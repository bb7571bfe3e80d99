import { MICROSECOND } from "../core/time.js";
import type { Case } from "../corpus/case.js";
import type { Finding } from "../corpus/finding.js";
import { costOfTrying, shrink } from "../corpus/shrinking/shrink.js";
import { ALL_STEPS } from "../corpus/shrinking/steps.js";
import { type Checksum, learnChecksum, mayBeChecksum } from "./compare/checksums.js";
import { bytesOf, integerAt } from "./compare/fields.js";
import { subjectOf } from "./compare/guesses.js";
import { logComparisons } from "./compare/log-comparisons.js";
import { measuring } from "./compare/measure.js";
import { Mender } from "./compare/mender.js";
import type { Incident } from "./detectors/detectors.js";
import { examine, examineFurther, inspectStretches } from "./examine.js";
import { Executor } from "./executor.js";
import { Tuning } from "./search/tuning.js";
import type { Target } from "./target.js";

export interface Reproducer {
  readonly testCase: Case;
  readonly finding: Finding;
}

/** Finds an incident in a case that has just been executed. */
type Look = (executor: Executor, testCase: Case) => Incident | undefined;

/** Enough to halve even the dearest flood down to what matters. */
const LEAST_TRIES = 64;
const MAX_CHECKSUM_ROUNDS = 64;
const firstPass: Look = ({ detectors }) => detectors.incident;

/** Minimizes a case from anywhere. Undefined if it has no finding. */
export function minimizeCase(target: Target, testCase: Case): Reproducer | undefined {
  const cold = new Executor(target, { usesSnapshots: false });
  const signature = examine(cold, testCase)?.finding().signature;
  if (signature === undefined) return undefined;
  const executor = new Executor(target);
  const mender = new Mender(executor);
  mender.watch(checksumsOf(executor, testCase));
  return (
    confirm(cold, minimize(executor, testCase, signature, mender, Tuning.leastEffortOfAByte), signature) ??
    confirm(cold, testCase, signature)
  );
}

/** Spoils bytes all over the case, to see which comparisons that breaks and how they are mended. */
function checksumsOf(executor: Executor, testCase: Case): Checksum[] {
  const checksums = new Map<number, Checksum>();
  const places = testCase.events.flatMap((_, event) =>
    [...bytesOf(testCase, event).keys()].map((offset) => ({ event, offset })),
  );
  const stride = Math.ceil(places.length / MAX_CHECKSUM_ROUNDS);
  const tried = new Set<number>();
  for (const place of places.filter((_, index) => index % stride === 0)) {
    const byte = integerAt(testCase, place, 1);
    const subject = subjectOf(byte.set(byte.value ^ 1), []);
    for (const comparison of logComparisons(executor, subject.testCase).reverse()) {
      const { pc } = comparison;
      if (!mayBeChecksum(comparison) || tried.has(pc)) continue;
      tried.add(pc);
      const checksum = learnChecksum(subject, comparison, measuring(executor, subject, comparison));
      if (checksum) checksums.set(pc, checksum);
    }
  }
  return [...checksums.values()];
}

/**
 * The simplest case with the same finding that single steps lead to, or the simplest so far once it `isCancelled`.
 * `mender` keeps checksums right on the way.
 */
export function minimize(
  executor: Executor,
  testCase: Case,
  signature: string,
  mender: Mender,
  effortOfAByte: number,
  isCancelled: () => boolean = () => false,
): Case {
  const budget = Math.max(Tuning.minimizeEffort / effortOfAByte, LEAST_TRIES * costOfTrying(testCase));
  const { detectors } = executor;
  const isSame = (incident: Incident | undefined): boolean => incident?.finding().signature === signature;
  const keeper = (look: Look) => (candidate: Case) => {
    let tried: Case | undefined = candidate;
    for (let round = 0; tried && round <= Tuning.mendRounds && !isCancelled(); round++) {
      mender.clear();
      executor.execute(tried);
      const mended: Case | undefined = mender.mended(tried);
      const isWorthALook = !mended || isSame(detectors.incident);
      if (isWorthALook && isSame(look(executor, tried))) return tried;
      tried = mended;
    }
    return undefined;
  };

  // The cheapest look that shows the finding is enough to go by, as long as the result is examined in full.
  executor.execute(testCase);
  const look = [firstPass, inspectStretches].find((each) => isSame(each(executor, testCase)));
  const quick = look && shrink(testCase, ALL_STEPS, keeper(look), look === firstPass ? budget : budget / 4);
  if (quick && hasFinding(executor, quick, signature)) return quick;
  return shrink(testCase, ALL_STEPS, keeper(examineFurther), budget / 4);
}

function hasFinding(executor: Executor, testCase: Case, signature: string): boolean {
  return examine(executor, testCase)?.finding().signature === signature;
}

/**
 * Gives the case a duration, so that it replays alone, and checks that it has the finding from power-on. The duration
 * leaves some time after the finding, for a rebuilt image that gets there a little later.
 */
export function confirm(cold: Executor, testCase: Case, signature: string): Reproducer | undefined {
  cold.execute(testCase);
  const length = Math.max(0, cold.machine.time - cold.origin);
  const lastEvent = testCase.events.at(-1)?.at ?? 0;
  const roundedUp = (time: number): number => Math.ceil(time / (100 * MICROSECOND)) * 100 * MICROSECOND;
  const generous = roundedUp(Math.max(length, lastEvent) + (cold.detectors.incident ? cold.settleTime : 0));
  for (const duration of [testCase.duration ?? generous, length + 1, length]) {
    const finding = examine(cold, { ...testCase, duration })?.finding();
    if (finding?.signature === signature) return { testCase: { ...testCase, duration }, finding };
  }
  return undefined;
}
