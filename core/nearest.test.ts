import { expect, test } from "vitest";
import { didYouMean } from "./nearest.js";

const NAMES = ["main", "crystal", "U1MODE", "U2MODE", "modbus_crc16", "PIC32MZ2048ECH144", "PIC32MZ2048ECH100"];

test.each([
  ["mian", '; did you mean "main"?'],
  ["CRYSTAL", '; did you mean "crystal"?'],
  ["U9MODE", '; did you mean "U1MODE" or "U2MODE"?'],
  ["crc16", '; did you mean "modbus_crc16"?'],
  ["PIC32MZ2048ECH145", '; did you mean "PIC32MZ2048ECH144"?'],
  ["watchdog", ""],
  ["x", ""],
])("%s", (name, suggestion) => {
  expect(didYouMean(name, NAMES)).toBe(suggestion);
});
