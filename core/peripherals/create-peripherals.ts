import type { Chip, Peripheral } from "../chip.js";
import { periodOf } from "../time.js";
import { AnalogInputs } from "./analog-inputs.js";
import { UnmodelledModules } from "./unmodelled/unmodelled-modules.js";

/** Every module of the part. Resets reach them in this order. */
export function createPeripherals(chip: Chip): Peripheral[] {
  const fastRc = periodOf(8e6);
  const { sysclk, pbclk1, pbclk2, pbclk3, pbclk4, pbclk5, pbclk7, pbclk8, frc } = chip.clocks;
  const resetClocks: Peripheral = {
    afterReset: () => {
      for (const clock of [frc, sysclk, pbclk7]) clock.period = fastRc;
      for (const clock of [pbclk1, pbclk2, pbclk3, pbclk4, pbclk5, pbclk8]) clock.period = 2 * fastRc;
      chip.cpu.cp0.boot(false);
    },
  };
  new AnalogInputs(chip);
  return [resetClocks, new UnmodelledModules(chip)];
}
