// Sleep and Idle (data sheet, section 33.2).

import type { Chip } from "../../chip.js";
import { Osccon, type Oscillators } from "./oscillators.js";
import { Rcon, type Resets } from "./resets.js";

export function addPowerSaving({ cpu, interrupts, notices }: Chip, oscillators: Oscillators, { rcon }: Resets): void {
  const { osccon, isAsleep } = oscillators;
  const setAsleep = (asleep: boolean): void => {
    if (asleep === isAsleep.value) return;
    isAsleep.value = asleep;
    oscillators.update();
  };
  cpu.cp0.waitingChanged.listen(() => {
    const isWaiting = cpu.cp0.waiting.value;
    const sleeps = isWaiting && osccon.has(Osccon.SLPEN);
    if (isWaiting) rcon.turn(sleeps ? Rcon.SLEEP : Rcon.IDLE, true);
    if (sleeps && osccon.has(Osccon.DRMEN))
      notices.raise("unmodelled", "Dream mode (OSCCON.DRMEN): DMA stops in Sleep");
    setAsleep(sleeps);
  });
  // A request too low to wake the CPU still starts the clocks, which turns Sleep into Idle.
  interrupts.raised.listen((vector) => {
    if (!isAsleep.value || !interrupts.isEnabled(vector) || interrupts.priorityOf(vector) === 0) return;
    rcon.turn(Rcon.IDLE, true);
    setAsleep(false);
  });
}
