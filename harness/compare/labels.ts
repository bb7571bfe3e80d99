import type { InputEvent } from "../../core/inputs/events.js";
import { isMessage } from "../../corpus/payload.js";

/**
 * Which part of the input a value comes from. The bytes, identifiers and levels of a case are numbered in order, as
 * units, and a label is the range from the first to the last unit that went into the value. Zero is no label.
 */
export type Label = number;

export const NO_LABEL: Label = 0;
const MAX_UNITS = 0x7ffe;

/** The units of an event that come before its bytes. */
export const Offset = { canId: -2, amount: -1 } as const;

/** A unit: a byte of an event, its CAN identifier, or its length code or level. */
export interface Place {
  readonly event: number;
  readonly offset: number;
}

export function firstOf(label: Label): number {
  return (label >>> 16) - 1;
}

export function lastOf(label: Label): number {
  return (label & 0xffff) - 1;
}

export function widthOf(label: Label): number {
  return label === NO_LABEL ? 0 : lastOf(label) - firstOf(label) + 1;
}

export function joined(first: Label, second: Label): Label {
  if (first === NO_LABEL || second === NO_LABEL) return first | second;
  return Math.min(first & 0xffff0000, second & 0xffff0000) | Math.max(first & 0xffff, second & 0xffff);
}

export class Units {
  /** For each event, the number of the unit at its offset 0. */
  private readonly bases: number[] = [];
  private readonly eventOfUnit: number[] = [];

  constructor(events: readonly InputEvent[]) {
    events.forEach((event, index) => {
      const header = event.kind === "can" ? -Offset.canId : event.kind === "adc" ? -Offset.amount : 0;
      const count = header + (isMessage(event) ? event.bytes.length : 0);
      this.bases.push(this.eventOfUnit.length + header);
      for (let unit = 0; unit < count; unit++) this.eventOfUnit.push(index);
    });
  }

  labelOf(event: number, offset: number): Label {
    const unit = this.bases[event] + offset;
    return unit < MAX_UNITS ? ((unit + 1) << 16) | (unit + 1) : NO_LABEL;
  }

  placeOf(unit: number): Place {
    const event = this.eventOfUnit[unit];
    return { event, offset: unit - this.bases[event] };
  }
}
