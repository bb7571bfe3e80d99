export const HEADER = "| Measure | mzfuzz | Peer | Ratio | Target | Result |\n|---|---|---|---|---|---|";

/** Without `isMet`, a target could not be judged. */
export function lineOf({ measure, ours = "", peer = "", ratio, target = "", isMet }) {
  const unjudged = target === "" ? "" : "not measured";
  const result = isMet === undefined ? unjudged : isMet ? "met" : "**missed**";
  return `| ${[measure, ours, peer, ratio === undefined ? "" : `${figure(ratio)}×`, target, result].join(" | ")} |`;
}

/** The cells of a row whose ratio has to reach `least`. */
export function atLeast(least, ratio) {
  return { ratio, target: `at least ${least}×`, isMet: ratio === undefined ? undefined : ratio >= least };
}

export function figure(value) {
  return value.toLocaleString("en-US", { maximumSignificantDigits: 3 });
}

export function median(values) {
  const sorted = values.toSorted((first, second) => first - second);
  return (sorted[Math.floor((sorted.length - 1) / 2)] + sorted[Math.ceil((sorted.length - 1) / 2)]) / 2;
}

/** Takes the measures in turns, so that a noisy minute hits all alike. Each gives named numbers, and gets medians. */
export async function medians(repeats, measures) {
  const samples = measures.map(() => []);
  for (let round = 1; round <= repeats; round++) {
    for (const [index, measure] of measures.entries()) if (measure) samples[index].push(await measure(round));
  }
  const medianOf = (taken) => (key) => [key, median(taken.map((sample) => sample[key]))];
  return samples.map((taken) => taken[0] && Object.fromEntries(Object.keys(taken[0]).map(medianOf(taken))));
}
