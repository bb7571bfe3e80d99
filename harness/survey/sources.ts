import type { InputSource } from "../../core/inputs/sources.js";
import { MILLISECOND } from "../../core/time.js";
import { createMachine, type Target } from "../target.js";
import { runInSteps } from "./ready-point.js";

/** Long enough for a slow scan of analog inputs to show its period. */
const HORIZON = 500 * MILLISECOND;
const EFFORT = 2e6;

/** The inputs that the firmware has set up soon after its ready point, which must be known. */
export function sourcesOf(target: Target): InputSource[] {
  const machine = createMachine(target);
  machine.runUntil(target.readyTime ?? 0);
  runInSteps(machine, HORIZON, EFFORT, () => {});
  return machine.sources();
}
