import { strictEqual } from "node:assert";
import { prepareQemu } from "../peers/qemu.mjs";
import { atLeast, figure, medians } from "../table.mjs";
import { example, mzfuzz } from "../tools.mjs";

/** What examples/compute.c prints, on any MIPS32 machine. */
const HASH = "5a373577";

export async function* compute({ repeats }) {
  const qemu = prepareQemu();
  const [mips32, microMips, peer] = await medians(repeats, [
    () => timeImage("compute"),
    () => timeImage("compute.micromips"),
    qemu.run && (() => timeQemu(qemu)),
  ]);
  yield {
    measure: "`compute.c` with coverage, whole process",
    ours: describe(mips32),
    peer: qemu.missing ?? `QEMU without coverage: ${figure(peer.seconds)} s`,
    ...atLeast(1, peer && peer.seconds / mips32.seconds),
  };
  yield {
    measure: "The same in microMIPS",
    ours: describe(microMips),
    peer: `MIPS32: ${figure(mips32.seconds)} s`,
    ...atLeast(0.8, mips32.seconds / microMips.seconds),
  };
}

function timeImage(name) {
  const { uart, instructions, processSeconds } = mzfuzz(["run", example(name), "--for", "15s"]);
  strictEqual(uart[2].text, HASH);
  return { seconds: processSeconds, instructions };
}

function timeQemu(qemu) {
  const { stdout, seconds } = qemu.run();
  strictEqual(stdout, HASH);
  return { seconds };
}

function describe({ seconds, instructions }) {
  return `${figure(seconds)} s, ${figure(instructions / seconds / 1e6)} million instructions/s`;
}
