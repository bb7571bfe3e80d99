import { MILLISECOND } from "../../../core/time.js";
import { findStall, type Stall } from "../../stuck.js";
import { createMachine, type Target } from "../../target.js";
import { isClosed, sourceOf } from "./data-sources.js";
import { sampleCost, sendProbes, timeWorth } from "./trial.js";

/** Where the firmware ends up with nothing but harmless input. To end up there is no bug. */
export interface Habit {
  readonly stall: Stall;
  /** Whether it has taken input and then stopped taking it, as a demonstration does. */
  readonly stopsListening: boolean;
  /** Whether the main program leaves all input to the handlers. */
  readonly isMainIdle: boolean;
}

const ROUNDS = 24;
/** So many of the last rounds must pass without input being taken. */
const DEAF_ROUNDS = 6;
const ROUND_TIME = 100 * MILLISECOND;
const ROUND_INSTRUCTIONS = 2e6;

/** Uses a machine of its own, so the answer depends on the target alone. */
export function findHabit(target: Target): Habit {
  const machine = createMachine(target);
  const { program } = target.image;
  let round = 0;
  let lastHeard: number | undefined;
  machine.chip.inputs.taken.listen(() => (lastHeard = round));
  for (; round < ROUNDS; round++) {
    sendProbes(machine);
    const duration = Math.min(timeWorth(ROUND_INSTRUCTIONS, sampleCost(machine)), ROUND_TIME);
    machine.runUntil(machine.time + duration);
  }
  const stopsListening = lastHeard !== undefined && lastHeard < ROUNDS - DEAF_ROUNDS;
  const stall = findStall(machine);
  const isMainIdle = stall.reads.every((address) => isClosed(sourceOf(machine, program, address)));
  return { stall, stopsListening, isMainIdle };
}
