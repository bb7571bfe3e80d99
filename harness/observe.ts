import type { Instruction } from "../core/cpu/instruction.js";
import type { Machine } from "../core/machine.js";
import type { Picoseconds } from "../core/time.js";

export interface Limits {
  readonly duration: Picoseconds;
  /** How many may be seen. Those in the skipped turns of an idle loop do not count. */
  readonly instructions: number;
}

/**
 * Runs on, showing each instruction to `see`, until a limit is reached or something stops the machine. What is seen
 * depends on the machine's state alone, and not on what its engine has learnt. Gives the number of instructions seen.
 */
export function observe(machine: Machine, limits: Limits, see: (instruction: Instruction, pc: number) => void): number {
  const { engine } = machine;
  const { skipsIdleLoops } = engine;
  let seen = 0;
  const stopListening = machine.chip.signals.instruction.listen((instruction, pc) => {
    see(instruction, pc);
    if (++seen >= limits.instructions) machine.stop();
  });
  engine.afterRestore();
  engine.skipsIdleLoops = true;
  try {
    machine.runUntil(machine.time + limits.duration);
  } finally {
    engine.skipsIdleLoops = skipsIdleLoops;
    stopListening();
  }
  return seen;
}

/** Runs `work`, and then calls the functions that remove its listeners. */
export function listening<Result>(removers: readonly (() => void)[], work: () => Result): Result {
  try {
    return work();
  } finally {
    for (const remove of removers) remove();
  }
}
