import type { Chip, Peripheral } from "../chip.js";
import { AnalogInputs } from "./analog-inputs.js";
import { connectExternalInterrupts } from "./ports/external-interrupts.js";
import { Ports } from "./ports/ports.js";
import { createSystem } from "./system/create-system.js";
import { createTimers } from "./timers/timers.js";
import { createUarts } from "./uart/uart.js";
import { UnmodelledModules } from "./unmodelled/unmodelled-modules.js";

/** Every module of the part. Resets reach them in this order. */
export function createPeripherals(chip: Chip): Peripheral[] {
  const system = createSystem(chip);
  const ports = new Ports(chip, system.control);
  connectExternalInterrupts(chip, ports);
  createTimers(chip, ports);
  new AnalogInputs(chip);
  return [...system.peripherals, ports, ...createUarts(chip), new UnmodelledModules(chip)];
}
