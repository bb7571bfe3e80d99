import type { Chip } from "../core/chip.js";
import { InputError } from "../core/input-error.js";
import { whyClockIsImpossible } from "../core/peripherals/system/clock-check.js";
import { SECOND } from "../core/time.js";
import { runInSteps } from "./survey/ready-point.js";
import { createMachine, type Target } from "./target.js";

const START_UP_HORIZON = SECOND;
const START_UP_EFFORT = 5e6;

/** Refuses a target whose start-up, left without input, sets a clock that the chip cannot run from. */
export function checkClock(target: Target): void {
  const machine = createMachine(target);
  if (target.readyTime) machine.runUntil(target.readyTime);
  else runInSteps(machine, START_UP_HORIZON, START_UP_EFFORT, () => {});
  refuseImpossibleClock(target, machine.chip);
}

export function refuseImpossibleClock(target: Target, chip: Chip): void {
  const why = whyClockIsImpossible(chip);
  if (why) throw new InputError(`${target.files.at(-1)?.name}: ${why}`);
}
