import type { Chip } from "../../core/chip.js";
import { Status } from "../../core/cpu/cp0.js";
import { Gpr } from "../../core/cpu/instruction.js";
import { toPhysical } from "../../core/memory/address-map.js";
import type { Flag } from "../../core/memory/cells.js";

/**
 * A flag that is set, until the next reset, once an NMI has struck before start-up has a stack, or within another
 * NMI. No firmware can survive that, so what follows is nobody's bug.
 */
export function watchForUntimelyNmi({ state, signals, cpu, bus }: Chip): Flag {
  const hasStruck = state.flag("observer");
  signals.nmi.listen(() => {
    const { status } = cpu.cp0;
    const hasStack = bus.isRam(toPhysical(cpu.registers[Gpr.sp] - 4));
    if (status.has(Status.ERL) && (status.has(Status.NMI) || !hasStack)) hasStruck.value = true;
  });
  signals.reset.listen(() => {
    hasStruck.value = false;
  });
  return hasStruck;
}
