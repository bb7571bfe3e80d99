import { FAULT_NAMES, type InputEvent } from "../../core/inputs/events.js";
import type { InputSource } from "../../core/inputs/sources.js";
import { MICROSECOND, MILLISECOND } from "../../core/time.js";
import type { Palette } from "../mutators/mutator.js";
import { asciiOf } from "../payload.js";
import { Random } from "../random.js";

const receiver = { taken: 0, waiting: 0, blocked: undefined };

export const EVERY_SOURCE: InputSource[] = [
  { kind: "uart", unit: 2, ...receiver, characterTime: 87 * MICROSECOND, hasParity: true, hasNinthBit: true },
  {
    kind: "can",
    unit: 1,
    ...receiver,
    bitTime: 2 * MICROSECOND,
    filters: [{ id: 0x18ef2a00, mask: 0x1fffff00, extended: true }],
  },
  { kind: "adc", channel: 12, maxCode: 1023, samplePeriod: MILLISECOND },
  { kind: "pin", pin: "RB12", level: 1 },
  { kind: "spi", unit: 1, taken: 0 },
  { kind: "i2c", unit: 1, taken: 0 },
  { kind: "i2c-transfer", unit: 2, address: 0x42, ...receiver },
];

const DONOR: InputEvent[] = [{ kind: "uart", at: 0, unit: 2, bytes: asciiOf("borrowed") }];

export function paletteFor(seed: number, changes: Partial<Palette> = {}): Palette {
  return {
    random: new Random(seed),
    sources: EVERY_SOURCE,
    tokens: [asciiOf("token")],
    faults: FAULT_NAMES,
    isGentle: false,
    flashAddresses: [0x1d000100],
    ramSize: 0x80000,
    cycleTime: 5000,
    responseTime: MILLISECOND,
    cheapGap: 100 * MILLISECOND,
    donor: () => DONOR,
    ...changes,
  };
}
