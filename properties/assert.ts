import fc from "fast-check";
import { InputError } from "../core/input-error.js";
import { counted } from "../reports/terminal/text.js";
import type { Chip } from "./chip.js";
import { describeCounterexample, describeFailure } from "./failures/describe.js";
import type { FailureFolder, SavedFailure } from "./failures/failure-folder.js";
import { copyOf, isPlain } from "./failures/plain-values.js";
import { PropertyFailure } from "./failures/property-failure.js";
import type { Predicate, RunParameters } from "./firmware.js";
import type { Failure, Runner } from "./running/runner.js";

type Values = [unknown, ...unknown[]];

interface Property {
  readonly name: string;
  readonly arbitraries: readonly fc.Arbitrary<unknown>[];
  readonly predicate: Predicate<Values>;
  readonly parameters: RunParameters<Values>;
}

interface Refutation {
  readonly details: fc.RunDetails<Values>;
  readonly values: Values;
  readonly failure: Failure;
}

/** The saved failures first, then new cases. */
export function assertProperty(
  runner: Runner,
  folder: FailureFolder | undefined,
  name: string,
  given: unknown[],
): void {
  const property = propertyOf(name, given);
  runner.session(() => {
    for (const saved of folder?.read(name, property.arbitraries.length) ?? []) {
      const refutation = refute(runner, property, parametersToRepeat(saved, property), true);
      if (!refutation) continue;
      // Where a precondition now rejects the saved case, another has run in its place.
      throw failureOf(property, refutation, folder, refutation.details.numSkips === 0 ? saved : undefined);
    }
    const refutation = refute(runner, property, property.parameters, false);
    if (refutation) throw failureOf(property, refutation, folder);
  });
}

export function runExample<Result>(runner: Runner, body: (chip: Chip) => Result): Result {
  const results: Result[] = [];
  const failure = runner.session(() => runner.run((chip) => void results.push(synchronous(body(chip))), true));
  if (!failure) return results[0];
  if (!failure.finding) throw failure.error;
  throw new PropertyFailure(describeFailure(failure).join("\n"), { finding: failure.finding });
}

function propertyOf(name: unknown, given: readonly unknown[]): Property {
  const place = given.findIndex((each) => typeof each === "function");
  const [predicate, parameters = {}, ...rest] = given.slice(place);
  if (typeof name !== "string" || name === "" || place < 1 || rest.length > 0) {
    throw new InputError("assert takes a name, one or more arbitraries, a predicate and, if you like, parameters");
  }
  return { name, arbitraries: given.slice(0, place), predicate, parameters } as Property;
}

/**
 * Values that cannot be stored, such as commands, are generated again and shrunk again. A whole path would not do for
 * commands, whose shrinking depends on which of them ran.
 */
function parametersToRepeat(saved: SavedFailure, { parameters }: Property): RunParameters<Values> {
  if ("values" in saved) return { examples: [saved.values as Values], numRuns: 1, endOnFailure: true };
  return { ...parameters, seed: saved.seed, path: `${saved.position}`, numRuns: 1 };
}

function refute(
  runner: Runner,
  { name, arbitraries, predicate }: Property,
  parameters: RunParameters<Values>,
  isThorough: boolean,
): Refutation | undefined {
  let failure: Failure | undefined;
  let mistake: InputError | undefined;
  const holds = (...values: Values): boolean => {
    // After a mistake in the test itself, there is nothing to shrink.
    if (mistake) return true;
    // The firmware writes into the buffers that it is given, which must not change the counterexample.
    const body = (chip: Chip): unknown => synchronous(predicate(chip, ...copyOf(values)));
    // A finding may show only in a full examination, so shrinking one needs that for every candidate.
    const outcome = runner.run(body, isThorough || failure?.finding !== undefined);
    if (outcome && !outcome.finding) {
      if (fc.PreconditionFailure.isFailure(outcome.error)) throw outcome.error;
      if (outcome.error instanceof InputError) mistake = outcome.error;
    }
    failure = outcome ?? failure;
    return outcome === undefined;
  };
  const property = fc.property<Values>(...(arbitraries as [fc.Arbitrary<unknown>]), holds);
  const details = fc.check(property, parameters);
  if (mistake) throw mistake;
  if (!details.failed) return undefined;
  if (failure && details.counterexample) return { details, values: details.counterexample, failure };
  throw details.errorInstance ?? new Error(`${name}: ${fc.defaultReportMessage(details)}`);
}

function failureOf(
  { name }: Property,
  { details, values, failure }: Refutation,
  folder: FailureFolder | undefined,
  repeated?: SavedFailure,
): PropertyFailure {
  const { finding, error } = failure;
  const { numRuns, numShrinks, seed, counterexamplePath } = details;
  const summary = repeated
    ? "failed again on a saved counterexample"
    : `failed in case ${numRuns} of seed ${seed}, shrunk ${counted(numShrinks, "time")}`;
  const position = Number.parseInt(counterexamplePath ?? "", 10);
  const stored = folder?.save(name, repeated ?? (isPlain(values) ? { values } : { seed, position }), failure);
  const lines = [
    `Property ${JSON.stringify(name)} ${summary}`,
    ...describeCounterexample(values),
    ...describeFailure(failure),
    ...(stored?.lines ?? []),
  ];
  const facts = { counterexample: values, finding, caseFile: stored?.caseFile };
  return new PropertyFailure(lines.join("\n"), facts, finding || error === undefined ? undefined : { cause: error });
}

function synchronous<Result>(result: Result): Result {
  if (!(result instanceof Promise)) return result;
  result.catch(() => {});
  throw new InputError("a predicate must not be async: the chip runs synchronously, so it has nothing to await");
}
