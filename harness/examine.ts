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
  if ([...detectors.secondPasses.values()].some((pass) => pass !== "none")) {
    executor.start(testCase);
    const stopInspecting = detectors.inspect();
    try {
      executor.finish(testCase);
    } finally {
      stopInspecting();
    }
  }
  detectors.conclude();
  return detectors.incident;
}
