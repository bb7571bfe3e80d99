// Warns of an interrupt that is enabled and requested but can never be taken (data sheet, register 7-7).

import { bit } from "../../bits.js";
import type { Chip } from "../../chip.js";
import { Status } from "../../cpu/cp0.js";
import { MICROSECOND } from "../../time.js";

/** Drivers often enable an interrupt first and give it its priority next. */
const GRACE = 200 * MICROSECOND;

export function addPriorityZeroWarning({ interrupts, clocks, state, cpu, notices }: Chip): void {
  const reported = state.wordArray(Math.ceil(interrupts.vectorCount / 32));
  const isNew = (vector: number): boolean => (reported[vector >> 5] & bit(vector)) === 0;
  const grace = clocks.timer(() => {
    // With interrupts off, start-up is not over, or the firmware polls.
    if (!cpu.cp0.status.has(Status.IE)) return;
    for (let vector = 0; vector < interrupts.vectorCount; vector++) {
      const isStuck =
        interrupts.isEnabled(vector) && interrupts.isFlagged(vector) && interrupts.priorityOf(vector) === 0;
      if (!isStuck || !isNew(vector)) continue;
      reported[vector >> 5] |= bit(vector);
      notices.raise("priority-zero-interrupt", `interrupt ${vector} is enabled and requested, but its priority is 0`);
    }
  });
  interrupts.requestedAtPriorityZero.listen((vector) => {
    if (isNew(vector) && !grace.isPending) grace.after(GRACE);
  });
}
