import type { Chip, Peripheral } from "../../chip.js";
import { addBusClocks } from "./bus-clocks.js";
import { Devcfg0 } from "./configuration-words.js";
import { DeviceConfiguration } from "./device-configuration.js";
import { factoryWords } from "./factory-words.js";
import { Nmi } from "./nmi.js";
import { Oscillators } from "./oscillators.js";
import { Prefetch } from "./prefetch.js";
import { REFERENCE_CLOCKS, ReferenceClock } from "./reference-clock.js";
import { Resets } from "./resets.js";
import { SystemControl } from "./system-control.js";

export interface System {
  /** For the modules that obey SYSKEY or CFGCON. */
  readonly control: SystemControl;
  /** Resets must reach these first, and in this order. */
  readonly peripherals: readonly Peripheral[];
}

/** The modules that the CPU and all other modules rest on. */
export function createSystem(chip: Chip): System {
  chip.bus.attach(factoryWords(chip.part.family));
  const configuration = new DeviceConfiguration(chip);
  const control = new SystemControl(chip, configuration);
  const resets = new Resets(chip, control);
  const nmi = new Nmi(chip, control);
  const oscillators = new Oscillators(chip, configuration, control, nmi);
  addBusClocks(chip, oscillators, control);
  for (const unit of REFERENCE_CLOCKS) new ReferenceClock(chip, oscillators, unit);
  new Prefetch(chip, oscillators, control);
  const boot = { afterReset: (): void => chip.cpu.cp0.boot(!configuration.devcfg0.has(Devcfg0.BOOTISA)) };
  return { control, peripherals: [configuration, control, resets, oscillators, boot] };
}
