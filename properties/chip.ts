// The chip as a property sees it. It is public.

import type { InputEvent } from "../core/inputs/events.js";
import type { Picoseconds } from "../core/time.js";
import type { ChipView } from "../harness/view/chip-view.js";

/** Virtual time: text such as `"5ms"`, or picoseconds. */
export type Duration = string | Picoseconds;

/** An event as a JSON case holds it, such as `{ uart: 2, text: "help\r" }`. `bytes` may stand in for `hex`. */
export type WrittenEvent = Readonly<Record<string, string | number | boolean | Uint8Array | undefined>>;

export interface PinChange {
  readonly at: Picoseconds;
  readonly level: 0 | 1;
}

/** A running chip, for the length of one case. A method that runs it throws when a detector has a finding. */
export interface Chip extends ChipView {
  /** How long a call or `runUntil` may take before the property fails. Every case starts with one second. */
  timeLimit: Duration;

  /** Schedules inputs and faults, whose times count from now. No time passes. */
  send(events: InputEvent | WrittenEvent | readonly (InputEvent | WrittenEvent)[]): this;
  runFor(duration: Duration): this;
  /**
   * Runs to the entry of a function, or until a condition holds. The condition is tried after each output, and at
   * intervals of 3% of the time waited.
   */
  runUntil(goal: string | (() => unknown)): this;
  /** Runs until all input is over, and then for `quietTime` (200 ms) after the last restart or flash operation. */
  settle(quietTime?: Duration): this;

  /**
   * Calls a C function, with interrupts and time running, and comes back to where the firmware was. A pointer takes an
   * address, null, a string, a typed array, an array or an object; the last three get back what the function wrote.
   */
  call<Value = number>(name: string, ...values: unknown[]): Value;
  /** The same for a call that a reset may cut short. */
  tryCall<Value = number>(name: string, ...values: unknown[]): { returned: true; value: Value } | { returned: false };
  /** For the rest of the case, runs `replacement` in place of a C function. It gets pointers as addresses. */
  replace<Values extends unknown[] = number[]>(name: string, replacement: (...values: Values) => unknown): this;

  /** Sets what `read` reads. Of a struct, an object may give only some fields. */
  write(name: string, value: unknown): this;
  /** `where` is an address, an array, or a pointer to follow. */
  writeBytes(where: string | number, bytes: Uint8Array): this;
  /** The address of a buffer that lasts for the rest of the case, for a driver that keeps the pointer. */
  allocate(content: number | Uint8Array): number;

  /** A list that grows by each change of an output pin from now on. */
  watchPin(name: string): readonly PinChange[];
}
