import { MILLISECOND } from "../../dist/core/time.js";
import { DEFAULT_SETTINGS } from "../../dist/corpus/settings/settings.js";
import { Executor } from "../../dist/harness/executor.js";
import { readTarget } from "../../dist/harness/target.js";
import { tuneV8 } from "../../dist/harness/tune-v8.js";
import { atLeast, figure, median } from "../table.mjs";
import { example } from "../tools.mjs";

const SAMPLES = 20_000;
const SHORT_CASE = {
  origin: "ready",
  duration: 3 * MILLISECOND,
  events: [{ kind: "uart", at: 0, unit: 2, bytes: new TextEncoder().encode("login tr0ub4dor\rrate\r") }],
};

export function* restore() {
  tuneV8();
  const executor = new Executor(readTarget([example("uart-shell.fixed")], DEFAULT_SETTINGS));
  const { machine } = executor;
  const { ramSize } = machine.chip.part;
  executor.start(SHORT_CASE);
  const snapshot = machine.snapshot();
  const [ram, saved] = [new Uint8Array(ramSize), new Uint8Array(ramSize).fill(1)];
  const afterEachCase = (action) =>
    median(
      Array.from({ length: SAMPLES }, () => {
        executor.execute(SHORT_CASE);
        const startedAt = performance.now();
        action();
        return 1000 * (performance.now() - startedAt);
      }),
    );
  const restoring = afterEachCase(() => machine.restore(snapshot));
  const copying = afterEachCase(() => ram.set(saved));
  yield {
    measure: "Restoring a snapshot after a short case",
    ours: `${figure(restoring)} µs`,
    peer: `Copying ${ramSize / 1024} KB of RAM: ${figure(copying)} µs`,
    ...atLeast(5, copying / restoring),
  };
}
