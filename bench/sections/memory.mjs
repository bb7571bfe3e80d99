import { fileURLToPath } from "node:url";
import { generateFirmware } from "../firmware/generate.mjs";
import { atLeast, figure, median } from "../table.mjs";
import { CROSS_COMPILER, example, execute, lacking, scratchFolder } from "../tools.mjs";

const SAMPLED_CAMPAIGN = fileURLToPath(new URL("sampled-campaign.mjs", import.meta.url));
const MAX_MEGABYTES = 300;
/** What the collector's timing and a growing corpus explain. */
const MAX_GROWTH = 1.2;
const FEW_COMMANDS = 100;

/** The end of a long campaign, against the end of its first tenth. */
export function* memory({ memorySeconds }) {
  const samples = sample(example("uart-shell.fixed"), memorySeconds);
  const tenth = memorySeconds / 10;
  const [early, late] = [tenth, memorySeconds].map((end) => summarize(samples, end - tenth / 2, end));
  yield* compare(`after ${memorySeconds} s`, late, `After ${tenth} s`, early);
}

/** Two campaigns on firmware that differs only in its number of commands. */
export function* corpus({ seconds }) {
  const missing = lacking(CROSS_COMPILER);
  if (missing) return yield { measure: "Memory and speed with a larger corpus", ours: missing };
  const [small, large] = [FEW_COMMANDS, 10 * FEW_COMMANDS].map((commands) =>
    summarize(sample(generateFirmware(commands), 3 * seconds), 2 * seconds, 3 * seconds),
  );
  yield* compare(`with a corpus of ${figure(large.cases)} cases`, large, `With ${figure(small.cases)}`, small);
}

function* compare(label, { megabytes, perSecond }, peerLabel, peer) {
  const growth = megabytes / peer.megabytes;
  yield {
    measure: `Memory of a process with one worker ${label}`,
    ours: `${figure(megabytes)} MB`,
    peer: `${peerLabel}: ${figure(peer.megabytes)} MB`,
    ratio: growth,
    target: `under ${MAX_MEGABYTES} MB, at most ${MAX_GROWTH}×`,
    isMet: megabytes < MAX_MEGABYTES && growth <= MAX_GROWTH,
  };
  yield {
    measure: `Executions ${label}`,
    ours: `${figure(perSecond)}/s`,
    peer: `${peerLabel}: ${figure(peer.perSecond)}/s`,
    ...atLeast(0.8, perSecond / peer.perSecond),
  };
}

function sample(image, seconds) {
  return JSON.parse(execute(process.execPath, [SAMPLED_CAMPAIGN, image, scratchFolder(), seconds]).stdout);
}

function summarize(samples, from, to) {
  const within = samples.filter(({ seconds }) => seconds >= from && seconds <= to);
  const [first, last] = [within[0], within.at(-1)];
  if (first?.executions === last?.executions) throw new Error("no batch ended in the measured time: make it longer");
  return {
    megabytes: median(within.map(({ bytes }) => bytes)) / 2 ** 20,
    perSecond: (last.executions - first.executions) / (last.seconds - first.seconds),
    cases: last.corpus,
  };
}
