import { hex } from "../../core/hex.js";
import type { CanFrame } from "../../core/inputs/events.js";
import type { Machine } from "../../core/machine.js";
import type { ResetCause } from "../../core/signals.js";
import { NANOSECOND } from "../../core/time.js";
import { formatHexBytes } from "../../corpus/quantities/bytes.js";

/** Firmware may talk for an hour. Beyond these limits its output is only counted. */
const MAX_UART_BYTES = 8 * 1024 * 1024;
const MAX_FRAMES = 100_000;
const MAX_RESETS = 100_000;

export interface UartOutput {
  readonly hex: string;
  /** The bytes, read as UTF-8. */
  readonly text: string;
  /** How many more bytes were sent than are kept, if any. */
  readonly omitted?: number;
}

export interface SentFrame {
  readonly timeNs: number;
  readonly id: string;
  readonly extended: boolean;
  readonly remote: boolean;
  readonly dlc: number;
  readonly hex: string;
}

export interface CanOutput {
  readonly frames: readonly SentFrame[];
  /** How many more frames were sent than are kept, if any. */
  readonly omitted?: number;
}

/** What a run shows on the outside. UARTs and CAN modules go by their numbers. */
export interface Output {
  readonly resets: readonly ResetCause[];
  /** How many more resets there were than are kept, if any. */
  readonly omittedResets?: number;
  readonly uart: Readonly<Record<number, UartOutput>>;
  readonly can: Readonly<Record<number, CanOutput>>;
}

/** The first items of a series, and the number of the others. */
class Head<Item> {
  readonly items: Item[] = [];
  omitted: number | undefined;

  constructor(private readonly limit: number) {}

  add(item: Item): void {
    if (this.items.length < this.limit) this.items.push(item);
    else this.omitted = (this.omitted ?? 0) + 1;
  }
}

/** Returns the function that ends the recording and gives its result. */
export function recordOutput(machine: Machine): () => Output {
  const { signals } = machine.chip;
  const resets = new Head<ResetCause>(MAX_RESETS);
  const bytes: Record<number, Head<number>> = {};
  const frames: Record<number, Head<SentFrame>> = {};
  const removers = [
    signals.reset.listen((cause) => resets.add(cause)),
    signals.uartSent.listen((unit, character) => {
      bytes[unit] ??= new Head(MAX_UART_BYTES);
      bytes[unit].add(character);
    }),
    signals.canSent.listen((unit, frame) => {
      frames[unit] ??= new Head(MAX_FRAMES);
      frames[unit].add(sentFrame(frame, machine.time / NANOSECOND));
    }),
  ];
  return () => {
    for (const remove of removers) remove();
    return {
      resets: resets.items,
      omittedResets: resets.omitted,
      uart: mapValues(bytes, uartOutput),
      can: mapValues(frames, ({ items, omitted }) => ({ frames: items, omitted })),
    };
  };
}

function uartOutput({ items, omitted }: Head<number>): UartOutput {
  const bytes = Buffer.from(items);
  return { hex: bytes.toString("hex"), text: bytes.toString("utf8"), omitted };
}

function sentFrame({ id, extended, remote, dlc, bytes }: CanFrame, timeNs: number): SentFrame {
  return { timeNs, id: hex(id, extended ? 8 : 3), extended, remote, dlc, hex: formatHexBytes(bytes, "") };
}

function mapValues<From, To>(record: Record<number, From>, convert: (value: From) => To): Record<number, To> {
  return Object.fromEntries(Object.entries(record).map(([unit, value]) => [unit, convert(value)]));
}
