// Rebuilds the images in this folder: NAME.elf has the bug of NAME.c, and NAME.fixed.elf does not.

import { readdirSync, readFileSync } from "node:fs";
import { compile } from "./compile.mjs";

const ALSO_IN_MICROMIPS = ["compute", "uart-frame"];
const WITH_ECC = ["ecc-fallback"];

for (const file of readdirSync(new URL(".", import.meta.url)).filter((name) => name.endsWith(".c"))) {
  const name = file.slice(0, -".c".length);
  const build = (suffix, ...flags) =>
    compile([`examples/${file}`], `examples/${name}${suffix}.elf`, [
      `-DECC=${Number(WITH_ECC.includes(name))}`,
      ...flags,
    ]);
  build("");
  if (readFileSync(new URL(file, import.meta.url), "utf8").includes("FIXED")) build(".fixed", "-DFIXED");
  if (ALSO_IN_MICROMIPS.includes(name)) build(".micromips", "-mmicromips");
}

// In drivers/, drivers.elf is right and drivers.buggy.elf has a planted bug in each driver.
const drivers = readdirSync(new URL("drivers", import.meta.url)).filter((name) => name.endsWith(".c"));
for (const [suffix, ...flags] of [[""], [".buggy", "-DBUGGY"]]) {
  const sources = drivers.sort().map((file) => `examples/drivers/${file}`);
  compile(sources, `examples/drivers/drivers${suffix}.elf`, ["-DECC=1", "-Wl,--no-gc-sections", ...flags]);
}
