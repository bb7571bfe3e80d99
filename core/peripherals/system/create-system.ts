import type { Chip, Peripheral } from "../../chip.js";
import { Ecc } from "../flash/ecc.js";
import { FlashController } from "../flash/flash-controller.js";
import { FlashSequencer } from "../flash/flash-sequencer.js";
import { addBusClocks } from "./bus-clocks.js";
import { ClockFaults } from "./clock-faults.js";
import { Devcfg0 } from "./configuration-words.js";
import { DeadmanTimer } from "./deadman-timer.js";
import { DeviceConfiguration } from "./device-configuration.js";
import { factoryWords } from "./factory-words.js";
import { addModuleDisable } from "./module-disable.js";
import { Nmi } from "./nmi.js";
import { Oscillators } from "./oscillators.js";
import { addPowerSaving } from "./power-saving.js";
import { Prefetch } from "./prefetch.js";
import { addPriorityZeroWarning } from "./priority-zero.js";
import { REFERENCE_CLOCKS, ReferenceClock } from "./reference-clock.js";
import { Resets } from "./resets.js";
import { addSupplyFaults } from "./supply-faults.js";
import { SystemControl } from "./system-control.js";
import { Watchdog } from "./watchdog.js";

interface System {
  /** For the modules that obey SYSKEY or CFGCON. */
  readonly control: SystemControl;
  /** Resets must reach these first, and in this order. */
  readonly peripherals: readonly Peripheral[];
}

/** The modules that the CPU and all other modules rest on. */
export function createSystem(chip: Chip): System {
  const configuration = new DeviceConfiguration(chip);
  const control = new SystemControl(chip, configuration);
  const resets = new Resets(chip, control);
  const nmi = new Nmi(chip, control);
  const oscillators = new Oscillators(chip, configuration, control, nmi);
  addBusClocks(chip, oscillators, control);
  new ClockFaults(
    chip,
    oscillators,
    REFERENCE_CLOCKS.map((unit) => new ReferenceClock(chip, oscillators, unit)),
  );
  addPowerSaving(chip, oscillators, resets);
  addSupplyFaults(chip, oscillators);
  addModuleDisable(chip, control);
  addPriorityZeroWarning(chip);

  chip.bus.attach(factoryWords(chip.part.family));
  const sequencer = new FlashSequencer(chip);
  const flashController = new FlashController(chip, control, sequencer);
  const ecc = new Ecc(chip, control, new Prefetch(chip, oscillators, control));

  const wiring = { devcfg1: configuration.devcfg1, nmi, resets, sequencer };
  const watchdogs = [new Watchdog(chip, wiring), new DeadmanTimer(chip, wiring)];
  const cpu = { afterReset: (): void => chip.cpu.cp0.boot(!configuration.devcfg0.has(Devcfg0.BOOTISA)) };
  return {
    control,
    peripherals: [flashController, configuration, ecc, control, resets, oscillators, ...watchdogs, cpu],
  };
}
