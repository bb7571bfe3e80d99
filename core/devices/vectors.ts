// The names of the interrupt vectors (data sheets, Table 7-2), as XC32 spells them between `_` and `_VECTOR`.

import type { Family } from "./parts.js";

const numbered = (stem: string, first: number, last: number): string[] =>
  Array.from({ length: last - first + 1 }, (_, index) => `${stem}${first + index}`);
const serial = (unit: string): string[] => [`${unit}_FAULT`, `${unit}_RX`, `${unit}_TX`];
const i2c = (unit: number): string[] => [`I2C${unit}_BUS`, `I2C${unit}_SLAVE`, `I2C${unit}_MASTER`];
const buses = (unit: number): string[] => [...serial(`SPI${unit}`), ...serial(`UART${unit}`), ...i2c(unit)];

function timerGroup(unit: number): string[] {
  const group = [`TIMER_${unit}`, `INPUT_CAPTURE_${unit}_ERROR`, `INPUT_CAPTURE_${unit}`, `OUTPUT_COMPARE_${unit}`];
  return unit <= 5 ? [`EXTERNAL_${unit - 1}`, ...group] : group;
}

/** Runs of names, by the number of the first. */
type Runs = Readonly<Record<number, readonly string[]>>;

const COMMON: Runs = {
  0: ["CORE_TIMER", ...numbered("CORE_SOFTWARE_", 0, 1), ...[1, 2, 3, 4, 5, 6, 7, 8, 9].flatMap(timerGroup)],
  104: ["CORE_PERF_COUNT", "CORE_FAST_DEBUG_CHAN", "SYSTEM_BUS_PROTECTION", "CRYPTO"],
  109: [...buses(1), ...[..."ABCDEFGHJK"].map((port) => `CHANGE_NOTICE_${port}`)],
  128: ["PMP", "PMP_ERROR", ...numbered("COMPARATOR_", 1, 2), "USB", "USB_DMA", ...numbered("DMA", 0, 7)],
  142: [...buses(2), "CAN1", "CAN2", "ETHERNET", ...buses(3), ...serial("SPI4")],
  166: ["RTCC", "FLASH_CONTROL", "PREFETCH", "SQI1", ...serial("UART4"), ...i2c(4), ...buses(5)],
  185: [...serial("SPI6"), ...serial("UART6")],
};

const ADC: Readonly<Record<Family, Runs>> = {
  EC: {
    44: ["ADC1"],
    46: [...numbered("ADC1_DC", 1, 6), ...numbered("ADC1_DF", 1, 6)],
    59: numbered("ADC1_DATA", 0, 44),
  },
  EF: {
    44: ["ADC", "ADC_FIFO", ...numbered("ADC_DC", 1, 6), ...numbered("ADC_DF", 1, 6), "ADC_FAULT"],
    59: numbered("ADC_DATA", 0, 44),
    192: ["ADC_EOS", "ADC_ARDY", "ADC_URDY"],
    196: ["ADC_EARLY"],
    198: numbered("ADC", 0, 4).map((unit) => `${unit}_EARLY`),
    205: ["ADC7_EARLY", ...numbered("ADC", 0, 4).map((unit) => `${unit}_WARM`)],
    213: ["ADC7_WARM"],
  },
};

/** `UART2_RX` for 146. A vector that the family lacks is named by its number. */
export function vectorName(family: Family, vector: number): string {
  const runs = Object.entries({ ...COMMON, ...ADC[family] });
  return runs.map(([first, names]) => names[vector - Number(first)]).find(Boolean) ?? `${vector}`;
}
