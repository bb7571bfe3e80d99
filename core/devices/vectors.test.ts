import { expect, it } from "vitest";
import { vectorName } from "./vectors.js";

it.each([
  ["EC", 0, "CORE_TIMER"],
  ["EC", 23, "EXTERNAL_4"],
  ["EC", 43, "OUTPUT_COMPARE_9"],
  ["EC", 45, "45"],
  ["EF", 45, "ADC_FIFO"],
  ["EC", 103, "ADC1_DATA44"],
  ["EC", 127, "CHANGE_NOTICE_K"],
  ["EF", 146, "UART2_RX"],
  ["EF", 165, "SPI4_TX"],
  ["EC", 184, "I2C5_MASTER"],
  ["EC", 190, "UART6_TX"],
  ["EF", 210, "ADC4_WARM"],
] as const)("names %s vector %i as Table 7-2 does", (family, vector, name) => {
  expect(vectorName(family, vector)).toBe(name);
});
