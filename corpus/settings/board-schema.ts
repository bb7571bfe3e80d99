import * as z from "zod";
import type { Board } from "../../core/board.js";
import { InputError } from "../../core/input-error.js";
import { checked, fields, integer, pinLevel, quantity, volts } from "../documents/fields.js";
import { I2C_COUNT, MAX_BAUD, SPI_COUNT, UART_COUNT } from "../limits.js";
import { parseFrequency } from "../quantities/frequency.js";
import { parseInteger } from "../quantities/integer.js";
import { parsePin } from "../quantities/pin.js";
import { externalRam, i2cDevices, spiDevices } from "./device-schema.js";

export const crystal = quantity(parseFrequency).optional().describe("The primary oscillator, such as 24MHz.");

/** An object with a value for some units of a peripheral, under keys such as `2` or `UART2`. */
function perUnit<Value>(peripheral: string, count: number, value: z.ZodType<Value>): z.ZodType<Record<number, Value>> {
  const prefix = new RegExp(`^${peripheral} ?`, "i");
  return z.record(z.string(), value).transform(
    checked((written) => {
      const entries = Object.entries(written).map(([key, entry]) => [
        parseInteger(key.replace(prefix, ""), 1, count),
        entry,
      ]);
      const byUnit = Object.fromEntries(entries);
      if (Object.keys(byUnit).length < entries.length) throw new InputError("a unit is given twice");
      return byUnit;
    }),
  );
}

const pinLevels = z
  .record(z.string(), pinLevel)
  .transform(
    checked((written) => Object.fromEntries(Object.entries(written).map(([pin, level]) => [parsePin(pin), level]))),
  );

/**
 * A new key of `Board` takes one line here. Its schema must also accept its own output as JSON, because that is what
 * reproduction files hold.
 */
const BOARD = {
  referenceVolts: volts.refine((level) => level > 0, "must be above zero").describe("AVDD, the ADC's upper reference."),
  uartBaud: perUnit("uart", UART_COUNT, integer(1, MAX_BAUD)).describe("The sender's baud rate for each UART."),
  pins: pinLevels.describe("The levels that pins, such as RB12, are tied to. They are not fuzzed."),
  spi: perUnit("spi", SPI_COUNT, spiDevices).describe("The devices on each SPI bus."),
  i2c: perUnit("i2c", I2C_COUNT, i2cDevices).describe("The devices on each I2C bus."),
  externalRam: externalRam.describe("The size of the static RAM on each chip select, such as 2MB."),
} satisfies { [Key in Exclude<keyof Board, "crystalHertz">]: z.ZodType<Board[Key]> };

export const boardSchema: z.ZodType<Partial<Board>> = fields({ crystal, ...z.object(BOARD).partial().shape }).transform(
  ({ crystal, ...otherKeys }) => ({ crystalHertz: crystal, ...otherKeys }),
);
