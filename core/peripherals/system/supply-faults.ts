// What the board can do to the whole chip: lose power, pull MCLR, or upset a bit of RAM.

import { bit } from "../../bits.js";
import type { Chip } from "../../chip.js";
import { hex } from "../../hex.js";
import type { ChipFault, MemoryFault } from "../../inputs/events.js";
import { toPhysical } from "../../memory/address-map.js";
import { MICROSECOND } from "../../time.js";
import type { Oscillators } from "./oscillators.js";

/** The supply returns at once, and the regulator takes its power-up period (table 37-24, SY00). */
const OUTAGE = 400 * MICROSECOND;

export function addSupplyFaults(chip: Chip, oscillators: Oscillators): void {
  const outage = chip.clocks.timer(() => {
    oscillators.isUnpowered.value = false;
    oscillators.update();
  }, "board");
  const losePower = (fault: ChipFault): void => {
    chip.signals.faultOutcome.emit(fault, undefined);
    oscillators.isUnpowered.value = true;
    outage.after(OUTAGE);
    chip.requestReset(fault.kind === "power-cut" ? "power-on" : "brown-out");
  };
  chip.inputs.each("power-cut", losePower);
  chip.inputs.each("brown-out", losePower);
  chip.inputs.each<ChipFault>("mclr", (fault) => {
    chip.signals.faultOutcome.emit(fault, outage.isPending ? "the chip had no power" : undefined);
    if (!outage.isPending) chip.requestReset("mclr");
  });
  chip.inputs.each<MemoryFault>("ram-flip", (fault) => flipRamBit(chip, fault));
}

function flipRamBit({ bus, signals }: Chip, fault: MemoryFault): void {
  const address = toPhysical(fault.address | 0);
  const byte = bus.isRam(address) ? bus.peek(address, 1) : undefined;
  if (byte !== undefined) bus.write(address, 1, byte ^ bit(fault.bit));
  signals.faultOutcome.emit(fault, byte === undefined ? `${hex(fault.address)} is not in RAM` : undefined);
}
