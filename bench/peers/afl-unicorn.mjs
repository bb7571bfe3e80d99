import { spawnSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import path from "node:path";
import { execute, lacking, notInstalled, scratchFolder } from "../tools.mjs";

const OBJCOPY = "mipsel-linux-gnu-objcopy";
const NM = "mipsel-linux-gnu-nm";
const RUNTIMES = ["/usr/lib/afl/afl-compiler-rt.o", "/usr/local/lib/afl/afl-compiler-rt.o"];
const LONGEST_INPUT = 128;
/** AFL++'s own switches for a machine that is not set up for it. */
const ENV = { AFL_NO_UI: 1, AFL_NO_AFFINITY: 1, AFL_SKIP_CPUFREQ: 1, AFL_I_DONT_CARE_ABOUT_MISSING_CRASHES: 1 };

/** Builds the harness. Gives `run`, which fuzzes the image for some seconds, or else what is `missing`. */
export function prepareAfl(image) {
  const missing = lacking("afl-fuzz", "afl-clang-fast", "clang", OBJCOPY, NM);
  if (missing) return { missing };
  const runtime = RUNTIMES.find(existsSync);
  if (!runtime) return { missing: notInstalled("afl-compiler-rt.o") };
  const hasUnicorn = spawnSync("clang", ["-E", "-"], { input: "#include <unicorn/unicorn.h>" }).status === 0;
  if (!hasUnicorn) return { missing: notInstalled("libunicorn-dev") };

  const folder = scratchFolder();
  const [expanded, harness, text, data] = ["harness.i", "harness", "text", "data"].map((name) =>
    path.join(folder, name),
  );
  // AFL++'s compiler only expands its macros: the harness itself must not be instrumented.
  execute("afl-clang-fast", ["-O2", "-E", "bench/peers/unicorn-harness.c", "-o", expanded]);
  execute("clang", ["-O2", expanded, runtime, "-lunicorn", "-o", harness]);
  execute(OBJCOPY, ["-O", "binary", "-j", ".text", image, text]);
  execute(OBJCOPY, ["-O", "binary", "-j", ".data", image, data]);
  const [, main] = /(\w{8}) T main$/m.exec(execute(NM, [image]).stdout);
  return { run: (seconds, seed) => runAfl([harness, text, data, main], seconds, seed) };
}

function runAfl(command, seconds, seed) {
  const [seeds, out] = [scratchFolder(), scratchFolder()];
  writeFileSync(path.join(seeds, "line"), "help\r");
  const options = ["-G", LONGEST_INPUT, "-V", seconds, "-s", seed, "-i", seeds, "-o", out];
  execute("afl-fuzz", [...options, "--", ...command], { env: ENV });
  const statistics = readFileSync(path.join(out, "default", "fuzzer_stats"), "utf8");
  const queue = path.join(out, "default", "queue");
  const sizes = readdirSync(queue)
    .filter((name) => name.startsWith("id"))
    .map((name) => statSync(path.join(queue, name)).size);
  return {
    perSecond: Number(/^execs_per_sec\s*: (\S+)/m.exec(statistics)[1]),
    inputSize: sizes.reduce((sum, size) => sum + size) / sizes.length,
  };
}
