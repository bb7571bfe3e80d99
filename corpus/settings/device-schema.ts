import * as z from "zod";
import type { Board } from "../../core/board.js";
import {
  EXTERNAL_RAM_SELECTS,
  type I2cDeviceSettings,
  type SpiDeviceSettings,
} from "../../core/board-devices/settings.js";
import { InputError } from "../../core/input-error.js";
import { checked, choice, fields, integer, listOf, quantity } from "../documents/fields.js";
import { MEGABYTE } from "../limits.js";
import { quote } from "../messages.js";
import { parseInteger } from "../quantities/integer.js";
import { parseMemorySize } from "../quantities/memory-size.js";
import { parsePin } from "../quantities/pin.js";

const MAX_DEVICES_ON_BUS = 16;
const MAX_I2C_ADDRESS = 0x3ff;
const MAX_BUSY_MICROSECONDS = 10_000_000;
/** As far as 24 address lines reach. */
const MAX_MEMORY_SIZE = 16 * MEGABYTE;
const MAX_EEPROM_SIZE = MEGABYTE / 2;

const byte = integer(0, 0xff);
const busyTime = integer(0, MAX_BUSY_MICROSECONDS);

function memorySize(min: number, max: number): z.ZodType<number> {
  return quantity((text) => parseMemorySize(text, min, max));
}

const registerValues = z.record(z.string(), byte).transform(
  checked((written) => {
    const entries = Object.entries(written).map(([register, value]) => [parseInteger(register, 0, 0xff), value]);
    const values = Object.fromEntries(entries);
    if (Object.keys(values).length < entries.length) throw new InputError("a register is given twice");
    return values;
  }),
);

/** The keys of each kind of device. */
const FUZZED = { idle: byte.describe("fuzzed: the reply once the case's bytes have run out.") };
const SENSOR = {
  registers: registerValues.describe("sensor: the registers' values at power-on."),
  readOnly: listOf(byte).describe("sensor: the registers that ignore writes."),
  fuzzed: listOf(byte).describe("sensor: the registers that read as the case's next byte."),
};
const EEPROM = {
  size: memorySize(16, MAX_EEPROM_SIZE).describe("eeprom: its size, such as 32KB or 256Kbit."),
  pageSize: memorySize(1, 256).describe("eeprom: the bytes that one write can take."),
  writeMicroseconds: busyTime.describe("eeprom: the time of a write cycle."),
};
const FLASH = {
  size: memorySize(4096, MAX_MEMORY_SIZE).describe("flash: its size, such as 4MB or 32Mbit."),
  jedecId: integer(0, 0xffffff).describe("flash: the three bytes that command 0x9F reads."),
  programMicroseconds: busyTime.describe("flash: the time to program a page."),
  eraseMicroseconds: busyTime.describe("flash: the time to erase a sector of 4 KB."),
};
const CUSTOM = {
  name: z.string().describe("custom: its key in deviceModules."),
  options: z.record(z.string(), z.unknown()).describe("custom: what its constructor gets."),
};
/** A device that has one of these keys cannot do without it, but for the fuzzed one. */
const REQUIRED_KEYS = ["address", "size", "name"];

/** The devices of one bus: `placeKeys` say where on it each is, and `kinds` gives each kind's further keys. */
function devices<Settings>(placeKeys: z.ZodRawShape, kinds: Record<string, z.ZodRawShape>): z.ZodType<Settings[]> {
  const optional = z.object(Object.assign({}, placeKeys, ...Object.values(kinds))).partial().shape;
  const entry = fields({ device: choice(Object.keys(kinds), "device"), ...optional }).transform(
    checked(({ device, ...written }) => {
      const keys = Object.keys({ ...placeKeys, ...kinds[String(device)] });
      const stray = Object.keys(written).find((key) => !keys.includes(key));
      if (stray) throw new InputError(`a ${quote(String(device))} device has no ${quote(stray)}`);
      const missing = REQUIRED_KEYS.find((key) => keys.includes(key) && !(key in written));
      if (missing && device !== "fuzzed") throw new InputError(`${quote(missing)} is missing`);
      return { device, ...written } as Settings;
    }),
  );
  return listOf(entry).refine(
    (list) => list.length <= MAX_DEVICES_ON_BUS,
    `a bus has at most ${MAX_DEVICES_ON_BUS} devices`,
  );
}

export const spiDevices = devices<SpiDeviceSettings>(
  { select: z.string().transform(checked(parsePin)).describe("The port pin that selects the device when low.") },
  { fuzzed: FUZZED, sensor: SENSOR, flash: FLASH, custom: CUSTOM },
).refine(
  (list) => list.filter(({ select }) => select === undefined).length <= 1,
  'only one device can do without "select"',
);

export const i2cDevices = devices<I2cDeviceSettings>(
  { address: integer(0, MAX_I2C_ADDRESS).describe("Without the R/W bit. Above 0x7F, it has 10 bits.") },
  { fuzzed: FUZZED, sensor: SENSOR, eeprom: EEPROM, custom: CUSTOM },
).refine(
  (list) => list.filter(({ address }) => address === undefined).length <= 1,
  'only one device can do without "address"',
);

export const externalRam: z.ZodType<Board["externalRam"]> = fields(
  Object.fromEntries(EXTERNAL_RAM_SELECTS.map((select) => [select, memorySize(16, MAX_MEMORY_SIZE).optional()])),
);
