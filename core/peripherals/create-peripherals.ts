import type { Chip, Peripheral } from "../chip.js";
import { PipelinedAdc } from "./adc/pipelined-adc.js";
import { SarAdc } from "./adc/sar-adc.js";
import { AnalogInputs } from "./analog-inputs.js";
import { createCanModules } from "./can/can.js";
import { Comparators } from "./comparators.js";
import { createBuses } from "./create-buses.js";
import { Dma } from "./dma/dma.js";
import { connectExternalInterrupts } from "./ports/external-interrupts.js";
import { Ports } from "./ports/ports.js";
import { Rng } from "./rng.js";
import { Rtcc } from "./rtcc/rtcc.js";
import { createSystem } from "./system/create-system.js";
import { InputCapture } from "./timers/input-capture.js";
import { OutputCompares } from "./timers/output-compares.js";
import { createTimers } from "./timers/timers.js";
import { UNITS } from "./timers/vectors.js";
import { createUarts } from "./uart/uart.js";
import { UnmodelledModules } from "./unmodelled/unmodelled-modules.js";

/** Every module of the part. Resets reach them in this order. */
export function createPeripherals(chip: Chip): Peripheral[] {
  const system = createSystem(chip);
  const ports = new Ports(chip, system.control);
  connectExternalInterrupts(chip, ports);
  const counters = createTimers(chip, ports);
  for (const unit of UNITS) new InputCapture(chip, system.control, ports, counters, unit);
  const outputCompares = new OutputCompares(chip, system.control, ports, counters);
  new Rtcc(chip, system.control);
  new Rng(chip);
  const analogInputs = new AnalogInputs(chip);
  const comparators = new Comparators(chip, analogInputs, ports);
  const Adc = chip.part.family === "EC" ? PipelinedAdc : SarAdc;
  new Dma(chip);
  return [
    ...system.peripherals,
    ports,
    comparators,
    new Adc(chip, { analogInputs, outputCompares, comparators }),
    ...createUarts(chip),
    ...createCanModules(chip),
    ...createBuses(chip, ports),
    new UnmodelledModules(chip),
  ];
}
