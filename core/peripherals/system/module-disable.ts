// Peripheral module disable (data sheet, section 33.3 and table 33-1).

import { bit, bits } from "../../bits.js";
import type { Chip } from "../../chip.js";
import type { SystemControl } from "./system-control.js";

/** A module is disabled while all bits of its mask are set. */
type Switch = readonly [mask: number, module: string];

function series(firstPosition: number, name: string, count: number): Switch[] {
  return Array.from({ length: count }, (_, index) => [bit(firstPosition + index), `${name}${index + 1}`]);
}

const DMAMD = bit(4);
const DMA_MODULES = ["DMA", ...Array.from({ length: 8 }, (_, channel) => `DMA${channel}`)];

/** PMD1 to PMD7. */
const SWITCHES: readonly (readonly Switch[])[] = [
  [
    [bit(0), "ADC"],
    [bit(12), "CVR"],
  ],
  [[bits(1, 0), "CMP"]],
  [...series(0, "IC", 9), ...series(16, "OC", 9)],
  series(0, "TMR", 9),
  [...series(0, "UART", 6), ...series(8, "SPI", 6), ...series(16, "I2C", 5), [bit(24), "USB"], ...series(28, "CAN", 2)],
  [[bit(0), "RTCC"], ...series(8, "REFO", 4), [bit(16), "PMP"], [bit(17), "EBI"], [bit(23), "SQI"], [bit(28), "ETH"]],
  [...DMA_MODULES.map((name): Switch => [DMAMD, name]), [bit(20), "RNG"], [bit(22), "CRYPTO"]],
];

/** Every module is enabled after a reset: firmware uses timers without ever writing PMD4. */
export function addModuleDisable({ registers }: Chip, control: SystemControl): void {
  const module = registers.module("PMD", 0xbf800040);
  SWITCHES.forEach((switches, index) => {
    const pmd = module.register(`PMD${index + 1}`, 0x10 * index, {
      writable: switches.reduce((all, [mask]) => all | mask, 0),
      lockedBits: control.lockedByPmdlock,
      onWrite: () => {
        for (const [mask, name] of switches) {
          const target = registers.modules.get(name);
          if (target) target.disabled.value = (pmd.value & mask) === mask;
        }
      },
    });
  });
}
