// Compiles firmware for the board in this folder. Needs Debian's gcc-mipsel-linux-gnu.

import { execFileSync } from "node:child_process";
import { chmodSync } from "node:fs";
import path from "node:path";
import { fileURLToPath } from "node:url";

const ROOT = fileURLToPath(new URL("..", import.meta.url));
const FLAGS = `-O2 -g -Wall -Werror -march=m14kc -mno-micromips -msoft-float -mno-abicalls -fno-pic -G0 -Iexamples
  -ffreestanding -fno-tree-loop-distribute-patterns -ffunction-sections -fdata-sections -nostdlib -static -no-pie
  -Wl,--build-id=none,--gc-sections,-n,--no-warn-rwx-segments -T examples/board/link.ld`.split(/\s+/);
const BOARD = ["examples/board/start.S", "examples/board/board.c"];

/** Paths count from the repository's root, and so do those in the debug information. Later flags win. */
export function compile(sources, image, flags = []) {
  const relativePaths = `-ffile-prefix-map=${path.resolve(ROOT)}=.`;
  const command = [...FLAGS, relativePaths, ...flags, ...BOARD, ...sources, "-o", image];
  execFileSync("mipsel-linux-gnu-gcc", command, { cwd: ROOT, stdio: "inherit" });
  chmodSync(path.resolve(ROOT, image), 0o644);
}
