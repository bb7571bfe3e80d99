// INT0 to INT4 (data sheet, Register 7-1).

import { bit } from "../../bits.js";
import type { Chip } from "../../chip.js";
import type { Ports } from "./ports.js";

const VECTORS = [3, 8, 13, 18, 23];
const ENABLE_BITS = VECTORS.reduce((mask, vector) => mask | bit(vector), 0);

export function connectExternalInterrupts({ interrupts, registers, state }: Chip, ports: Ports): void {
  const enables = registers.named("IEC0");
  const enabled = state.word();
  interrupts.configured.listen(() => {
    if ((enables.value & ENABLE_BITS) === enabled.value) return;
    enabled.value = enables.value & ENABLE_BITS;
    ports.observersChanged.emit();
  });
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
