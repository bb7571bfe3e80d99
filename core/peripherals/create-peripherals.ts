import type { Chip, Peripheral } from "../chip.js";
import { AnalogInputs } from "./analog-inputs.js";
import { createSystem } from "./system/create-system.js";
import { UnmodelledModules } from "./unmodelled/unmodelled-modules.js";

/** Every module of the part. Resets reach them in this order. */
export function createPeripherals(chip: Chip): Peripheral[] {
  const system = createSystem(chip);
  new AnalogInputs(chip);
  return [...system.peripherals, new UnmodelledModules(chip)];
}
