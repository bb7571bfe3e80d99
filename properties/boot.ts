import { openTarget, pathOf } from "../harness/api/open-target.js";
import type { FilePath } from "../harness/api/types.js";
import { checkClock } from "../harness/check-clock.js";
import { findReadyTime } from "../harness/survey/ready-point.js";
import { arbitrariesFor } from "./arbitraries/for-firmware.js";
import { assertProperty, runExample } from "./assert.js";
import { FailureFolder } from "./failures/failure-folder.js";
import type { BootOptions, Firmware } from "./firmware.js";
import { addRegressionTests } from "./regressions.js";
import { Runner } from "./running/runner.js";

const DEFAULT_FAILURES_FOLDER = "mzfuzz-failures";

/** Starts firmware once, for any number of properties. Later images load over earlier ones; none means the settings' own. */
export function boot(images: FilePath | readonly FilePath[] = [], bootOptions: BootOptions = {}): Firmware {
  const { failures = DEFAULT_FAILURES_FOLDER, coverage, ...options } = bootOptions;
  const opened = openTarget(images, options);
  checkClock(opened);
  const target = { ...opened, readyTime: findReadyTime(opened) };
  const runner = new Runner(target, coverage === undefined ? undefined : pathOf(coverage));
  const folder = failures === false ? undefined : new FailureFolder(pathOf(failures), target);
  return {
    ...arbitrariesFor(target),
    assert: (name: string, ...property: unknown[]) => assertProperty(runner, folder, name, property),
    run: (body) => runExample(runner, body),
    regressions: (source, test) => addRegressionTests(pathOf(source), target, options, test),
  };
}
