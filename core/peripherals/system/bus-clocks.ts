// The peripheral bus clocks (data sheet, register 8-6).

import { bit, bits } from "../../bits.js";
import type { Chip } from "../../chip.js";
import { NEVER } from "../../time.js";
import type { Oscillators } from "./oscillators.js";
import type { SystemControl } from "./system-control.js";

const PBDIV = bits(6, 0);
const PBDIVRDY = bit(11);
const ON = bit(15);
const BUSES = [1, 2, 3, 4, 5, 7, 8] as const;
const SYSTEM_BUS = 1;
const CPU_BUS = 7;

export function addBusClocks(
  { registers, clocks, part }: Chip,
  oscillators: Oscillators,
  control: SystemControl,
): void {
  const module = registers.module("PBCLK", 0xbf801300);
  for (const bus of BUSES) {
    const isAlwaysOn = bus === SYSTEM_BUS;
    const clock = clocks[`pbclk${bus}`];
    const update = (): void => {
      clock.period = isAlwaysOn || divisor.has(ON) ? clocks.sysclk.period * (divisor.field(PBDIV) + 1) : NEVER;
    };
    const divisor = module.register(`PB${bus}DIV`, 0x10 * (bus - 1), {
      reset: (isAlwaysOn && part.family === "EF" ? 0 : ON) | PBDIVRDY | (bus === CPU_BUS ? 0 : 1),
      writable: isAlwaysOn ? PBDIV : PBDIV | ON,
      lockedBits: control.lockedBySyskey,
      onWrite: update,
    });
    oscillators.changed.listen(update);
  }
}
