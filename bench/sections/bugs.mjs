import { figure, median } from "../table.mjs";
import { example, fuzz } from "../tools.mjs";

/** The kind of finding that each example's bug gives, and the faults that it takes. */
const BUGS = {
  "adc-ratio": { kind: "exception" },
  "can-dlc": { kind: "memory" },
  "can-transfer": { kind: "assertion" },
  "clock-failover": { kind: "exception", faults: "clock" },
  "dma-cache": { kind: "cache" },
  "ecc-fallback": { kind: "exception", faults: "ecc" },
  "i2c-sensor": { kind: "hang", faults: "i2c" },
  "isr-race": { kind: "assertion" },
  "power-cut": { kind: "assertion", faults: "power" },
  "uart-frame": { kind: "memory" },
  "uart-nesting": { kind: "memory" },
  "uart-overrun": { kind: "hang" },
  "uart-shell": { kind: "exception" },
};
const NOT_FOUND = { seconds: Number.POSITIVE_INFINITY, executions: Number.POSITIVE_INFINITY };

export function* bugs({ seeds, bugSeconds }) {
  for (const name of Object.keys(BUGS)) {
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
  const { kind, faults = "none" } = BUGS[name];
  const words = ["--jobs", 1, "--seed", seed, "--time", `${seconds}s`, "--stop-on-finding", "--faults", faults];
  const result = fuzz(example(name), words, [0, 1]);
  return result.findings.some((finding) => finding.kind === kind) ? result : NOT_FOUND;
}
