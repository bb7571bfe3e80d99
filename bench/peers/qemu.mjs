import path from "node:path";
import { CROSS_COMPILER, execute, lacking, notInstalled, scratchFolder } from "../tools.mjs";

const FLAGS = "-O2 -march=m14kc -mno-micromips -mno-abicalls -fno-pic -G0 -fno-builtin -DHOSTED -static".split(" ");

/** Builds examples/compute.c for Linux. Gives `run`, which runs it on QEMU, or else what is `missing`. */
export function prepareQemu() {
  const missing = lacking("qemu-mipsel", CROSS_COMPILER);
  if (missing) return { missing };
  const library = execute(CROSS_COMPILER, ["-print-file-name=libc.a"]).stdout;
  if (!path.isAbsolute(library)) return { missing: notInstalled("libc6-dev-mipsel-cross") };
  const program = path.join(scratchFolder(), "compute");
  execute(CROSS_COMPILER, [...FLAGS, "examples/compute.c", "-o", program]);
  return { run: () => execute("qemu-mipsel", [program]) };
}
