import fc from "fast-check";
import type { UartEvent } from "../../core/inputs/events.js";
import type { UartSource } from "../../core/inputs/sources.js";
import type { UartOptions } from "./arbitraries.js";
import { traffic } from "./timing.js";

type Line = Pick<UartSource, "unit" | "characterTime" | "hasParity">;

interface Piece {
  readonly bytes: ArrayLike<number>;
  readonly error?: UartEvent["error"];
}

const MAX_CHARACTERS = 64;
const MAX_MESSAGES = 8;
const SOUND_WEIGHT = 15;
const BYTE = fc.nat({ max: 0xff });

export function uartTraffic(line: Line, options: UartOptions = {}): fc.Arbitrary<UartEvent[]> {
  const { messages, lineErrors, paced } = options;
  const sound: fc.Arbitrary<Piece> = messages?.map(pieceOf) ?? BYTE.map((byte) => ({ bytes: [byte] }));
  const spoiled = { arbitrary: spoiledCharacter(line), weight: 1 };
  const piece = lineErrors
    ? fc.oneof({ withCrossShrink: true }, { arbitrary: sound, weight: SOUND_WEIGHT }, spoiled)
    : sound;
  const durationOf = ({ bytes }: Piece): number => bytes.length * line.characterTime;

  return traffic(piece, durationOf, messages ? MAX_MESSAGES : MAX_CHARACTERS, options).map((pieces) => {
    const bursts: { at: number; bytes: number[]; error: Piece["error"] }[] = [];
    for (const { item, at, followsAtOnce } of pieces) {
      const last = bursts.at(-1);
      const joinsLast = last && followsAtOnce && !messages && last.error === item.error;
      if (joinsLast) last.bytes.push(item.bytes[0]);
      else bursts.push({ at, bytes: Array.from(item.bytes), error: item.error });
    }
    return bursts.map(({ at, bytes, error }): UartEvent => {
      return {
        kind: "uart",
        at,
        unit: line.unit,
        bytes: new Uint8Array(bytes),
        ...(error && { error }),
        ...(paced && { paced }),
      };
    });
  });
}

function pieceOf(message: Uint8Array | string): Piece {
  return { bytes: typeof message === "string" ? new TextEncoder().encode(message) : message };
}

function spoiledCharacter({ hasParity }: Line): fc.Arbitrary<Piece> {
  const error = fc.constantFrom<Piece["error"]>("framing", "break", ...(hasParity ? (["parity"] as const) : []));
  return fc.tuple(error, BYTE).map(([kind, byte]) => ({ bytes: [kind === "break" ? 0 : byte], error: kind }));
}
