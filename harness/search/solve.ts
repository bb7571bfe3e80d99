// The stages that work from a case's comparisons.

import { Edge, edgeKey } from "../../core/coverage.js";
import type { Case } from "../../corpus/case.js";
import { mutate } from "../../corpus/mutators/mutate.js";
import { isPrintable } from "../../corpus/payload.js";
import { approach } from "../compare/approach.js";
import { learnChecksum, mayBeChecksum } from "../compare/checksums.js";
import type { Comparison } from "../compare/comparison.js";
import { ENCODINGS } from "../compare/encodings.js";
import { fieldsOf } from "../compare/fields.js";
import { guessesFor, type Subject, stringOf, subjectOf } from "../compare/guesses.js";
import { NO_LABEL, widthOf } from "../compare/labels.js";
import { logComparisons } from "../compare/log-comparisons.js";
import { type Measure, measuring } from "../compare/measure.js";
import { featureOf } from "./features.js";
import type { Trials } from "./trials.js";
import { Tuning } from "./tuning.js";

export type Task = () => void;

const MAX_GUESSES = 24;
const MAX_APPROACHED_FIELDS = 6;
const LATEST_TO_CLIMB = 4;
const BYTE_MASK = 0xff;

/** One task for each comparison worth solving: first those that have never gone the other way, and the latest. */
export function solvingTasks(trials: Trials, testCase: Case, count: number): Task[] {
  const subject = subjectOf(testCase, trials.palette.sources);
  const latestFirst = logComparisons(trials.bench.executor, testCase).reverse();
  for (const comparison of latestFirst) learnTokens(trials, comparison);
  const latestOfEach = latestFirst.filter(
    ({ pc }, index) => latestFirst.findIndex((other) => other.pc === pc) === index,
  );
  const open = latestOfEach.filter((comparison) => isOpen(trials, comparison));
  return [...new Set([...open, ...latestOfEach, ...latestFirst])]
    .slice(0, count + Math.min(open.length, count))
    .map((comparison) => () => solve(trials, subject, comparison, latestOfEach.includes(comparison)));
}

/** Mutates a case, then solves its latest failed comparisons one after the other, whether or not coverage shows it. */
export function climb(trials: Trials, parent: Case): void {
  const { random, palette } = trials;
  let testCase = trials.attempt(mutate(parent, palette));
  for (let steps = random.between(1, Tuning.climbSteps); steps > 0 && trials.spend(testCase); steps--) {
    const failed = logComparisons(trials.bench.executor, testCase).filter(({ values }) => values[0] !== values[1]);
    const subject = subjectOf(testCase, palette.sources);
    if (failed.some((comparison) => isNewChecksum(trials, subject, comparison))) return;
    const open = failed.filter((comparison) => isOpen(trials, comparison));
    const pool = open.length > 0 && random.oneIn(2) ? open : random.oneIn(3) ? failed : failed.slice(-LATEST_TO_CLIMB);
    const guesses = pool.length > 0 ? guessesFor(subject, random.pick(pool)) : [];
    const tried = guesses.slice(0, 4).map((guess) => trials.attempt(guess));
    if (tried.length === 0) return;
    testCase = tried[random.scaled(1, tried.length) - 1];
  }
}

/** Whether it has only ever gone one way, as far as is known. */
function isOpen({ bench }: Trials, { pc, branch }: Comparison): boolean {
  const { features } = bench.knowledge;
  if (branch === undefined) return !features.hasEdge(edgeKey(pc, Edge.equality));
  return !features.hasEdge(edgeKey(branch, Edge.taken)) || !features.hasEdge(edgeKey(branch, Edge.notTaken));
}

/** A comparison that only sets a flag shows in no coverage until later input finds the flag set. */
function attemptGuess(trials: Trials, subject: Subject, comparison: Comparison, guess: Case): void {
  const tried = trials.attempt(guess);
  if (comparison.branch !== undefined || comparison.relation !== "equal" || !isOpen(trials, comparison)) return;
  const values = measureFor(trials, subject, comparison)(tried);
  if (values && values[0] === values[1]) trials.keepFor(tried, featureOf(edgeKey(comparison.pc, Edge.equality)));
}

/** Known checksums are mended, or no change would get as far as the comparison. */
function measureFor(trials: Trials, subject: Subject, comparison: Comparison): Measure {
  const { executor, mender } = trials.bench;
  const measure = measuring(executor, subject, comparison);
  return (testCase) => {
    let tried: Case | undefined = testCase;
    for (let round = 0; tried && round <= Tuning.mendRounds && trials.spend(tried); round++) {
      mender.clear();
      const values = measure(tried);
      if (values) return values;
      tried = mender.mended(tried);
    }
    return undefined;
  };
}

/** If the comparison turns out to be a checksum, the case is run again, and mended. */
function isNewChecksum(trials: Trials, subject: Subject, comparison: Comparison): boolean {
  const { pc, labels } = comparison;
  const isKnown = trials.bench.knowledge.checksums.some((known) => known.pc === pc);
  const shape = labels.map((label) => Math.min(widthOf(label), 3));
  if (isKnown || !mayBeChecksum(comparison) || !trials.isDue(`checksum at ${pc} over ${shape}`)) return false;
  const checksum = learnChecksum(subject, comparison, measureFor(trials, subject, comparison));
  if (!checksum) return false;
  trials.learn({ kind: "checksum", checksum });
  trials.attempt(subject.testCase);
  return true;
}

function solve(trials: Trials, subject: Subject, comparison: Comparison, isThorough: boolean): void {
  const { pc, relation, values, labels } = comparison;
  if (isNewChecksum(trials, subject, comparison)) return;
  for (const guess of guessesFor(subject, comparison).slice(0, MAX_GUESSES))
    attemptGuess(trials, subject, comparison, guess);

  for (const label of labels.filter((each) => each !== NO_LABEL)) {
    if (!isThorough || !isOpen(trials, comparison)) return;
    const fields = fieldsOf(subject.testCase, subject.units, label, subject.sources);
    for (const field of relation === "switch" ? [] : fields.slice(0, MAX_APPROACHED_FIELDS)) {
      for (const near of approach(field, values, measureFor(trials, subject, comparison)))
        attemptGuess(trials, subject, comparison, near);
    }
    const isStubborn = relation === "switch" || (comparison.branch !== undefined && isOpen(trials, comparison));
    const byte = widthOf(label) === 1 ? fields.find((field) => field.mask <= BYTE_MASK) : undefined;
    if (!isStubborn || !byte || !trials.isDue(`every value at ${pc}`)) continue;
    for (let value = 0; value <= byte.mask; value++) trials.attempt(byte.set(value));
  }
}

function learnTokens(trials: Trials, { expectation, values, labels, relation }: Comparison): void {
  const text = expectation && stringOf(expectation);
  if (text && text.length > 1 && text.every(isPrintable)) trials.learn({ kind: "token", token: text });
  const side = labels.indexOf(NO_LABEL);
  if (relation !== "equal" || side < 0 || expectation) return;
  const encode = [ENCODINGS.byte, ENCODINGS.half, ENCODINGS.word].find((each) => each(values[side]));
  const token = encode?.(values[side]);
  if (token) trials.learn({ kind: "token", token });
}
