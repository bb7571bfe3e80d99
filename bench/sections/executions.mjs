import { prepareAfl } from "../peers/afl-unicorn.mjs";
import { atLeast, figure, medians } from "../table.mjs";
import { example, fuzz } from "../tools.mjs";

const IMAGE = example("uart-shell.fixed");

export async function* executions({ repeats, seconds }) {
  const afl = prepareAfl(IMAGE);
  const [oneJob, twoJobs, peer] = await medians(repeats, [
    (seed) => measure(1, seconds, seed),
    (seed) => measure(2, seconds, seed),
    afl.run && ((seed) => afl.run(seconds, seed)),
  ]);
  yield {
    measure: `Executions on \`uart-shell.fixed\`, one job, ${seconds} s`,
    ours: describe(oneJob, "input"),
    peer: afl.missing ?? `AFL++ on Unicorn: ${describe(peer, "corpus entry")}`,
    ...atLeast(3, peer && oneJob.perSecond / peer.perSecond),
  };
  yield {
    measure: "The same with two jobs",
    ours: describe(twoJobs, "input"),
    peer: `One job: ${figure(oneJob.perSecond)}/s`,
    ...atLeast(1.8, twoJobs.perSecond / oneJob.perSecond),
  };
}

function measure(jobs, time, seed) {
  const words = ["--faults", "none", "--jobs", jobs, "--time", `${time}s`, "--seed", seed];
  const { executions, seconds, meanInputSize } = fuzz(IMAGE, words);
  return { perSecond: executions / seconds, inputSize: meanInputSize };
}

function describe({ perSecond, inputSize }, what) {
  return `${figure(perSecond)}/s, mean ${what} ${figure(inputSize)} bytes`;
}
