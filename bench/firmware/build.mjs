// Rebuilds the images in this folder. Each prints a dot twice a second, which shows that it ran as meant.

import { compile } from "../../examples/compile.mjs";

const OPTIMIZATION = { "main-loop": "-O0", scheduler: "-O2", delay: "-O2" };

for (const [name, level] of Object.entries(OPTIMIZATION)) {
  compile([`bench/firmware/${name}.c`], `bench/firmware/${name}.elf`, [level, "-Wl,-z,max-page-size=16"]);
}
