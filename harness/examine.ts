import type { Case } from "../corpus/case.js";
import type { Incident } from "./detectors/detectors.js";
import type { Executor } from "./executor.js";

/** Runs a case with all detectors, and gives its first incident. It leaves the machine in no particular state. */
export function examine(executor: Executor, testCase: Case): Incident | undefined {
  executor.execute(testCase);
  return examineFurther(executor, testCase);
}

/** The same, right after `executor.execute(testCase)`. */
export function examineFurther(executor: Executor, testCase: Case): Incident | undefined {
  const { detectors } = executor;
  const { needsWholeRun } = detectors;
  const inStretches = inspectStretches(executor, testCase);
  if (needsWholeRun) inspectWholeRun(executor, testCase);
  const { incident } = detectors;
  if (inStretches && (!incident || inStretches.time <= incident.time)) detectors.incident = inStretches;
  detectors.conclude();
  return detectors.incident;
}

/** Runs at full speed between the stretches, and no further than the last. It leaves all as it found it. */
export function inspectStretches(executor: Executor, testCase: Case): Incident | undefined {
  const { detectors, machine } = executor;
  const stretches = detectors.stretches.within(executor.origin, machine.time);
  if (stretches.length === 0) return undefined;
  const [end, recall] = [machine.snapshot(), detectors.remember()];
  executor.start(testCase);
  const inspect = detectors.inspectStretches();
  for (const { from, to } of stretches) {
    if (detectors.incident || !machine.runUntil(from)) break;
    whileInspecting(inspect(), () => machine.runUntil(to));
  }
  const { incident } = detectors;
  machine.restore(end);
  recall();
  return incident;
}

function inspectWholeRun(executor: Executor, testCase: Case): void {
  executor.start(testCase);
  whileInspecting(executor.detectors.inspect(), () => executor.finish(testCase));
}

function whileInspecting(stopInspecting: () => void, run: () => void): void {
  try {
    run();
  } finally {
    stopInspecting();
  }
}
