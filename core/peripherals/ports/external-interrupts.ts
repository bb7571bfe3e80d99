// INT0 to INT4 (data sheet, Register 7-1).

import { bit } from "../../bits.js";
import type { Chip } from "../../chip.js";
import type { Ports } from "./ports.js";

const VECTORS = [3, 8, 13, 18, 23];

export function connectExternalInterrupts({ interrupts }: Chip, ports: Ports): void {
  VECTORS.forEach((vector, unit) => {
    const risingEdge = bit(unit);
    ports.connect(`INT${unit}`, {
      isInUse: () => interrupts.isEnabled(vector),
      onEdge: (isHigh) => {
        if (isHigh === interrupts.intcon.has(risingEdge)) interrupts.pulse(vector);
      },
    });
  });
}
