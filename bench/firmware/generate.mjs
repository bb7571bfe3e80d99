import { writeFileSync } from "node:fs";
import path from "node:path";
import { compile } from "../../examples/compile.mjs";
import { scratchFolder } from "../tools.mjs";

/**
 * Builds unoptimized firmware with so many commands, each a function with its own type and variable. It obeys only the
 * first command that it gets, so a corpus needs a case for each. Gives the image's path.
 */
export function generateFirmware(commands) {
  const numbers = Array.from({ length: commands }, (_, number) => number);
  const source = `#include "board/board.h"
${numbers.map(commandSource).join("\n")}
static void (*const commands[])(void) = {${numbers.map((number) => `command_${number}`).join(", ")}};

int main(void) {
  u32 low = uart_get();
  commands[(uart_get() << 8 | low) % ${commands}]();
  for (;;) uart_get();
}
`;
  const base = path.join(scratchFolder(), "commands");
  writeFileSync(`${base}.c`, source);
  compile([`${base}.c`], `${base}.elf`, ["-O0", "-fno-function-sections", "-fno-data-sections"]);
  return `${base}.elf`;
}

function commandSource(number) {
  return `static struct state_${number} { u32 calls, total; } state_${number};
static void command_${number}(void) {
  struct state_${number} *state = &state_${number};
  if (state->calls++ == 0) state->total = ${number};
  uart_put(state->total);
}`;
}
