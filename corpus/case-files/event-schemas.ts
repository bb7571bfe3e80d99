import * as z from "zod";
import { InputError } from "../../core/input-error.js";
import {
  type AdcEvent,
  CAN_FAULTS,
  type CanEvent,
  CHIP_FAULTS,
  FAULT_NAMES,
  I2C_FAULTS,
  type InputEvent,
  MEMORY_FAULTS,
} from "../../core/inputs/events.js";
import { didYouMean } from "../../core/nearest.js";
import { MILLISECOND } from "../../core/time.js";
import { type Case, ORIGINS } from "../case.js";
import { isRecord } from "../documents/document.js";
import {
  address,
  checked,
  choice,
  duration,
  fields,
  flag,
  integer,
  pinLevel,
  quantity,
  unitOf,
  volts,
} from "../documents/fields.js";
import * as limits from "../limits.js";
import { parseHexBytes } from "../quantities/bytes.js";
import { parseChoice, spellingKey } from "../quantities/choice.js";
import { parseInteger } from "../quantities/integer.js";
import { parsePin } from "../quantities/pin.js";

/** An event as a file holds it: there it may name the case's origin. */
export interface WrittenEvent {
  readonly event: InputEvent;
  readonly origin?: Case["origin"];
}

type EventSchema = z.ZodType<WrittenEvent>;
type Untimed<Event = InputEvent> = Event extends InputEvent ? Omit<Event, "at"> : never;
type Written<Shape extends z.ZodRawShape> = z.output<z.ZodObject<Shape>>;

const MAX_I2C_ADDRESS = 0x3ff;
const MAX_COUNT = 0xffff;
const TIMING = {
  at: duration.describe("When the event starts, such as 8.5ms."),
  origin: choice(ORIGINS, "origin").optional(),
};
const DATA = {
  text: z.string().optional().describe("The bytes as UTF-8 text."),
  hex: z.string().transform(checked(parseHexBytes)).optional().describe("The bytes in hex, such as 7e 03."),
};
const canUnit = unitOf("can", limits.CAN_COUNT);
const i2cUnit = unitOf("i2c", limits.I2C_COUNT);
const paced = flag.optional().describe("The sender waits until the firmware has made room.");

function eventSchema<Shape extends z.ZodRawShape>(
  shape: Shape,
  build: (written: Written<Shape>) => Untimed,
): EventSchema {
  return fields({ ...TIMING, ...shape }).transform(
    checked((written) => {
      const { at, origin } = written as Written<typeof TIMING>;
      return { event: { at, ...build(written as Written<Shape>) }, origin };
    }),
  );
}

function bytesOf({ text, hex }: Written<typeof DATA>, fallback?: Uint8Array): Uint8Array {
  if (text !== undefined && hex !== undefined) throw new InputError('give "text" or "hex", not both');
  const bytes = text === undefined ? (hex ?? fallback) : new TextEncoder().encode(text);
  if (!bytes) throw new InputError('"text" or "hex" is missing');
  return bytes;
}

const uart = eventSchema(
  {
    uart: unitOf("uart", limits.UART_COUNT),
    ...DATA,
    error: choice(["framing", "parity", "break"], "line error").optional(),
    ninthBit: flag.optional(),
    paced,
  },
  ({ uart: unit, error, ninthBit, paced, ...data }) => ({
    kind: "uart",
    unit,
    bytes: bytesOf(data, error === "break" ? Uint8Array.of(0) : undefined),
    ...(error && { error }),
    ...(ninthBit && { ninthBit }),
    ...(paced && { paced }),
  }),
);

const CAN_FRAME = {
  can: canUnit,
  id: integer(0, limits.MAX_EXTENDED_CAN_ID),
  extended: flag.optional(),
  remote: flag.optional(),
  dlc: integer(0, limits.MAX_CAN_DLC).optional(),
  ...DATA,
  paced,
};

function canEventOf(written: Written<typeof CAN_FRAME>): Untimed<CanEvent> {
  const bytes = bytesOf(written, new Uint8Array());
  const needsExtended = written.id > limits.MAX_STANDARD_CAN_ID;
  const { can: unit, id, extended = needsExtended, remote = false, dlc = bytes.length, paced } = written;
  if (needsExtended && !extended) throw new InputError('an id above 0x7FF needs "extended": true');
  if (bytes.length > limits.MAX_CAN_BYTES)
    throw new InputError(`a CAN frame holds 8 bytes at most, not ${bytes.length}`);
  return { kind: "can", unit, id, extended, remote, dlc, bytes, ...(paced && { paced }) };
}

const ADC_LEVEL = {
  adc: quantity((text) => parseInteger(text.replace(/^an/i, ""), 0, limits.MAX_ADC_CHANNEL)),
  code: integer(0, limits.MAX_ADC_CODE).optional().describe("What the result register reads."),
  volts: volts.optional(),
};

function adcEventOf({ adc: channel, code, volts }: Written<typeof ADC_LEVEL>): Untimed<AdcEvent> {
  if (code !== undefined && volts === undefined) return { kind: "adc", channel, scale: "code", level: code };
  if (volts !== undefined && code === undefined) return { kind: "adc", channel, scale: "volts", level: volts };
  throw new InputError('give either "code" or "volts"');
}

const SOURCES: Readonly<Record<string, EventSchema>> = {
  uart,
  can: eventSchema(CAN_FRAME, canEventOf),
  adc: eventSchema(ADC_LEVEL, adcEventOf),
  pin: eventSchema({ pin: z.string().transform(checked(parsePin)), level: pinLevel }, ({ pin, level }) => ({
    kind: "pin",
    pin,
    level,
  })),
  spi: eventSchema({ spi: unitOf("spi", limits.SPI_COUNT), ...DATA }, ({ spi: unit, ...data }) => ({
    kind: "spi",
    unit,
    bytes: bytesOf(data),
  })),
  i2c: eventSchema(
    { i2c: i2cUnit, address: integer(0, MAX_I2C_ADDRESS).optional(), ...DATA, read: integer(0, MAX_COUNT).optional() },
    ({ i2c: unit, address, read, ...data }) => {
      if (address === undefined && read !== undefined) throw new InputError('"read" needs the chip\'s "address"');
      if (address === undefined) return { kind: "i2c", unit, bytes: bytesOf(data) };
      return { kind: "i2c-transfer", unit, address, bytes: bytesOf(data, new Uint8Array()), readCount: read ?? 0 };
    },
  ),
};

const FAULTS: readonly (readonly [names: readonly string[], schema: EventSchema])[] = [
  [CHIP_FAULTS, eventSchema({ fault: choice(CHIP_FAULTS, "fault") }, ({ fault }) => ({ kind: fault }))],
  [
    MEMORY_FAULTS,
    eventSchema(
      { fault: choice(MEMORY_FAULTS, "fault"), address, bit: integer(0, 7).optional() },
      ({ fault, address, bit = 0 }) => ({ kind: fault, address, bit }),
    ),
  ],
  [
    CAN_FAULTS,
    eventSchema(
      { fault: choice(CAN_FAULTS, "fault"), can: canUnit, count: integer(0, MAX_COUNT).optional() },
      ({ fault, can, count = 1 }) => ({ kind: fault, unit: can, count }),
    ),
  ],
  [
    I2C_FAULTS,
    eventSchema(
      { fault: choice(I2C_FAULTS, "fault"), i2c: i2cUnit, duration: duration.optional() },
      ({ fault, i2c, duration = MILLISECOND }) => ({ kind: fault, unit: i2c, duration }),
    ),
  ],
];

/** For editors. A reader uses `schemaOfEvent`, because a union cannot say which of its forms was meant. */
export const anyEvent = z.union([...Object.values(SOURCES), ...FAULTS.map(([, schema]) => schema)]);

const SOURCE_KEYS = ["fault", ...Object.keys(SOURCES)];

/** Picks the schema by the key that names the event's source. */
export function schemaOfEvent(written: unknown): EventSchema {
  if (!isRecord(written)) throw new InputError("an event must be an object in { }");
  const keys = Object.keys(written);
  const faultKey = keys.find((key) => spellingKey(key) === "fault");
  if (faultKey !== undefined) return schemaOfFault(written[faultKey]);
  const sources = keys.map(spellingKey).filter((key) => SOURCE_KEYS.includes(key));
  if (sources.length === 1) return SOURCES[sources[0]];
  if (sources.length > 1) throw new InputError(`an event has one source, not both ${sources[0]} and ${sources[1]}`);
  const misspelt = keys.find((key) => !Object.hasOwn(TIMING, spellingKey(key))) ?? "";
  throw new InputError(`an event needs one of the keys ${SOURCE_KEYS.join(", ")}${didYouMean(misspelt, SOURCE_KEYS)}`);
}

function schemaOfFault(name: unknown): EventSchema {
  if (typeof name !== "string") throw new InputError('"fault" must be a name in double quotes');
  const fault = parseChoice(name, FAULT_NAMES, "fault");
  return FAULTS.filter(([names]) => names.includes(fault))[0][1];
}
