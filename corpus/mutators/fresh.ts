// New events for each kind of source.

import type { InputEvent } from "../../core/inputs/events.js";
import type { CanFilter, CanSource, InputSource } from "../../core/inputs/sources.js";
import type { Picoseconds } from "../../core/time.js";
import { MAX_CAN_BYTES, MAX_EXTENDED_CAN_ID, MAX_STANDARD_CAN_ID } from "../limits.js";
import { asciiOf, spliced } from "../payload.js";
import type { Random } from "../random.js";
import { waveform } from "./analog.js";
import { randomText, tokenFrom } from "./bytes.js";
import type { Palette } from "./mutator.js";

const LINE_ENDS = ["\r", "\n", "\r\n", ""].map(asciiOf);
const ANY_FRAME: readonly CanFilter[] = [false, true].map((extended) => ({ id: 0, mask: 0, extended }));

function freshBytes(palette: Palette): Uint8Array {
  const { random } = palette;
  if (random.oneIn(2)) return random.bytes(random.scaled(1, 48));
  const line = random.oneIn(3) ? randomText(random.scaled(1, 16), random) : tokenFrom(palette);
  return spliced(line, line.length, 0, random.pick(LINE_ENDS));
}

/** Mostly an identifier that one of the live filters accepts. */
export function acceptedId({ filters }: CanSource, random: Random): { id: number; extended: boolean } {
  const { id, mask, extended } = random.pick(filters.length === 0 || random.oneIn(32) ? ANY_FRAME : filters);
  const free = random.oneIn(4) ? id : random.word();
  return { id: ((id & mask) | (free & ~mask)) & (extended ? MAX_EXTENDED_CAN_ID : MAX_STANDARD_CAN_ID), extended };
}

/** Input that starts at `at`, in order of time. */
export function freshEvents(source: InputSource, at: Picoseconds, palette: Palette): InputEvent[] {
  const { random } = palette;
  switch (source.kind) {
    case "uart":
      return [
        {
          kind: "uart",
          at,
          unit: source.unit,
          bytes: freshBytes(palette),
          paced: palette.isGentle || !random.oneIn(4),
        },
      ];
    case "can": {
      const bytes = random.bytes(random.oneIn(3) ? random.between(0, MAX_CAN_BYTES) : MAX_CAN_BYTES);
      const frame = { ...acceptedId(source, random), remote: false, dlc: bytes.length, bytes };
      return [{ kind: "can", at, unit: source.unit, ...frame, paced: !random.oneIn(4) }];
    }
    case "adc":
      return waveform(source, at, palette);
    case "pin": {
      const { pin, level } = source;
      const press: InputEvent = { kind: "pin", at, pin, level: level ? 0 : 1 };
      const release: InputEvent = {
        kind: "pin",
        at: at + random.scaled(palette.cycleTime, palette.cheapGap),
        pin,
        level,
      };
      return random.oneIn(3) ? [press] : [press, release];
    }
    case "spi":
    case "i2c":
      return [{ kind: source.kind, at, unit: source.unit, bytes: random.bytes(random.scaled(1, 32)) }];
    case "i2c-transfer": {
      const { kind, unit, address } = source;
      const readCount = random.oneIn(2) ? 0 : random.scaled(1, 64);
      return [{ kind, at, unit, address, bytes: random.bytes(random.scaled(1, 32)), readCount }];
    }
  }
}
