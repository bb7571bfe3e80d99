// What a user's check sees of a running chip. It is public.

import type { CanFrame, InputEvent } from "../../core/inputs/events.js";
import type { ResetCause } from "../../core/signals.js";
import type { Picoseconds } from "../../core/time.js";

/** What the firmware has sent on one UART. */
export interface SentBytes {
  readonly bytes: Uint8Array;
  /** The bytes, read as UTF-8. */
  readonly text: string;
  /** When the last stop bit of each byte left the pin. */
  readonly times: readonly Picoseconds[];
}

export interface SentFrame extends CanFrame {
  readonly at: Picoseconds;
}

export interface Reset {
  readonly at: Picoseconds;
  readonly cause: ResetCause;
}

/** A running chip, to look at. Looking changes nothing. Times are picoseconds since the case began. */
export interface ChipView {
  readonly time: Picoseconds;
  /** The inputs and faults of this case in order of time, also those that are not due yet. */
  readonly events: readonly InputEvent[];
  readonly resets: readonly Reset[];

  /**
   * A global or a part of one, such as `queue.frames[2].id` or `port->baud`, or a register, such as `U2STA`.
   * A 64-bit integer is a `bigint`, a `bool` a boolean, an array of bytes a `Uint8Array` and a struct an object.
   */
  read<Value = number>(name: string): Value;
  /** `where` is an address, an array, or a pointer to follow. */
  readBytes(where: string | number, length: number): Uint8Array;
  /** The text up to a NUL, as UTF-8. `where` is an address, an array, or a pointer to follow. */
  readString(where: string | number): string;
  /** The address of a function, a global or a part of one. */
  addressOf(name: string): number;

  uart(unit: number): SentBytes;
  can(unit: number): readonly SentFrame[];
  /** The level of a pin, such as `RB3`. */
  pin(name: string): 0 | 1;

  /** Guides a campaign: a case that reports a new value under this label counts as new coverage. */
  cover(label: string, value: string | number | bigint | boolean): void;
}

/** The default export of a property file. It fails by throwing, or by returning false. */
export type Check = (chip: ChipView) => unknown;
