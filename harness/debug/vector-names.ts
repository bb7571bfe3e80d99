import type { Program } from "../../core/image/program.js";
import type { Machine } from "../../core/machine.js";

export function vectorNamer(_machine: Machine, _program: Program): (vector: number) => string {
  return (vector) => `vector ${vector}`;
}
