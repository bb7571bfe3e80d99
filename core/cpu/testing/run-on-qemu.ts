import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { K1, Stub } from "./stubs.js";
import { At, CODE_ADDRESS, DATA_ADDRESS, type Model, normalize, type Trials, type Variant } from "./trials.js";

export const QEMU_TOOLS = ["qemu-mipsel", "mipsel-linux-gnu-as", "mipsel-linux-gnu-ld"];

const DRIVER = fileURLToPath(new URL("qemu-driver.s", import.meta.url));
const ASSEMBLER_OPTIONS: Record<Model, string> = {
  M14Kc: "-msoft-float",
  "74Kf": "-msoft-float -mdspr2 --defsym HAS_DSP=1",
  P5600: "-mnan=2008 -mfp64 --defsym FPU_BITS=64",
  "P5600 with pairs": "-mnan=2008 -mfp32 --defsym FPU_BITS=32",
};

export function inTemporaryFolder<Result>(work: (folder: string) => Result): Result {
  const folder = mkdtempSync(join(tmpdir(), "mzfuzz-cpu-"));
  try {
    return work(folder);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** The final states of each encoding's trials. */
export function runOnQemu(trials: readonly Trials[]): Int32Array[][] {
  const all = trials.flatMap(({ variants }) => variants);
  const results = new Map<Variant, Int32Array[]>();
  for (const [model, variants] of groupByModel(all)) {
    const output = inTemporaryFolder((folder) => runModel(model, variants, folder));
    let offset = 0;
    for (const variant of variants) {
      const stateAt = (index: number): Int32Array => output.subarray(offset + index * At.end).subarray(0, At.end);
      const finalStates = variant.states.map((_, index) => normalize(variant, stateAt(index)));
      results.set(variant, finalStates);
      offset += finalStates.length * At.end;
    }
  }
  return trials.map(({ variants }) => variants.flatMap((variant) => results.get(variant)!));
}

function groupByModel(variants: readonly Variant[]): [Model, Variant[]][] {
  const models = new Set(variants.map(({ model }) => model));
  return [...models].map((model) => [model, variants.filter((variant) => variant.model === model)]);
}

function runModel(model: Model, variants: readonly Variant[], folder: string): Int32Array {
  const run = (tool: string, options: string, ...files: string[]): Buffer =>
    execFileSync(tool, [...options.split(" "), ...files], { cwd: folder, maxBuffer: 1 << 30 });
  const code = new Uint16Array((variants.at(-1)!.address + Stub.size - CODE_ADDRESS) / 2);
  for (const { qemus, address } of variants) code.set(qemus.stub, (address - CODE_ADDRESS) / 2);
  const states = variants.flatMap(({ states, qemus }) => states.map((state) => state.with(K1, qemus.entry)));
  writeFileSync(join(folder, "stubs.bin"), code);
  writeFileSync(join(folder, "states.bin"), Buffer.concat(states.map((state) => new Uint8Array(state.buffer))));

  const offsets = Object.entries(At).map(([name, index]) => `--defsym AT_${name.toUpperCase()}=${4 * index}`);
  const sections = `--section-start=.stubs=${CODE_ADDRESS.toString(16)} --section-start=.memory=${DATA_ADDRESS.toString(16)}`;
  run("mipsel-linux-gnu-as", `-mips32r2 ${ASSEMBLER_OPTIONS[model]} ${offsets.join(" ")} -o driver.o`, DRIVER);
  run("mipsel-linux-gnu-ld", `${sections} -o driver driver.o`);
  return new Int32Array(new Uint8Array(run("qemu-mipsel", `-cpu ${model.split(" ")[0]} driver`)).buffer);
}
