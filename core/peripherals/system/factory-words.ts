// The ADC calibration and serial number that follow boot flash 1 (data sheet, tables 34-4 and 34-5).

import type { Family } from "../../devices/parts.js";
import type { BusTarget } from "../../memory/bus.js";

const UNUSED = 0xffffffff;
/** Each real chip has values of its own. EC's are the ones that section 28 tells firmware to load. */
const ADC_CALIBRATION = {
  EC: [0xb3341210, 0x01ffa769, 0x0bbbbbb8, 0x000004ac, 0x02028002, UNUSED, UNUSED, UNUSED],
  EF: [0x0adc0000, 0x0adc0001, 0x0adc0002, 0x0adc0003, 0x0adc0004, UNUSED, UNUSED, 0x0adc0007],
};
const SERIAL_NUMBER = [0x12345678, 0x00c0ffee];

export function factoryWords(family: Family): BusTarget {
  const words = [...ADC_CALIBRATION[family], ...SERIAL_NUMBER, UNUSED, UNUSED];
  return {
    start: 0x1fc54000,
    size: 4 * words.length,
    read: (offset, size) => (words[offset >> 2] >>> (8 * (offset & 3))) & (-1 >>> (32 - 8 * size)),
    write: () => true,
  };
}
