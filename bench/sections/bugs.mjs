import { readdirSync } from "node:fs";
import path from "node:path";
import { figure, median } from "../table.mjs";
import { example, fuzz, ROOT } from "../tools.mjs";

const FIXED_TWIN = ".fixed.elf";
/** For the bugs that need a fault which is off by default. */
const FAULTS = { "power-cut": "power", "i2c-sensor": "i2c" };
const NOT_FOUND = { seconds: Number.POSITIVE_INFINITY, executions: Number.POSITIVE_INFINITY };

export function* bugs({ seeds, bugSeconds }) {
  const twins = readdirSync(path.join(ROOT, "examples")).filter((file) => file.endsWith(FIXED_TWIN));
  for (const name of twins.map((file) => path.basename(file, FIXED_TWIN)).sort()) {
    const hunts = Array.from({ length: seeds }, (_, index) => hunt(name, index + 1, bugSeconds));
    const found = hunts.filter((each) => each !== NOT_FOUND).length;
    const [seconds, executions] = ["seconds", "executions"].map((key) => median(hunts.map((each) => each[key])));
    const typical = Number.isFinite(seconds) ? `${figure(seconds)} s, ${figure(executions)} executions` : "not found";
    yield {
      measure: `To the bug in \`${name}\``,
      ours: `${typical}; ${found} of ${seeds} seeds`,
      target: `every seed within ${bugSeconds} s`,
      isMet: found === seeds,
    };
  }
}

function hunt(name, seed, seconds) {
  const faults = name in FAULTS ? ["--faults", FAULTS[name]] : [];
  const words = ["--jobs", 1, "--seed", seed, "--time", `${seconds}s`, "--stop-on-finding", ...faults];
  const result = fuzz(example(name), words, [0, 1]);
  return result.findings.length > 0 ? result : NOT_FOUND;
}
