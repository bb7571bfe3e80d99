import { bit, bits, lowestBit } from "../../bits.js";
import type { Word } from "../../memory/cells.js";
import type { Module, RegisterOptions } from "../../memory/registers.js";
import type { Lifetime, State } from "../../memory/state.js";

/** AN0 to AN42, IVREF and IVTEMP have a result register each. */
export const CHANNEL_COUNT = 45;
export const NO_CHANNEL = -1;

/** A bit for each channel, in two words. */
export class ChannelSet {
  constructor(
    readonly low: Word,
    readonly high: Word,
  ) {}

  static inCells(state: State, lifetime?: Lifetime): ChannelSet {
    return new ChannelSet(state.word(0, lifetime), state.word(0, lifetime));
  }

  /** A pair such as AD1CSS1 and AD1CSS2. Without `onWrite` it is read-only. */
  static inRegisters(module: Module, name: string, offset: number, onWrite?: () => void): ChannelSet {
    const optionsFor = (writable: number): RegisterOptions => (onWrite ? { writable, onWrite } : {});
    return new ChannelSet(
      module.register(`${name}1`, offset, optionsFor(-1)),
      module.register(`${name}2`, offset + 4, optionsFor(bits(CHANNEL_COUNT - 33, 0))),
    );
  }

  get isEmpty(): boolean {
    return (this.low.value | this.high.value) === 0;
  }

  has(channel: number): boolean {
    return (channel < 32 ? this.low : this.high).has(bit(channel));
  }

  turn(channel: number, on: boolean): void {
    (channel < 32 ? this.low : this.high).turn(bit(channel), on);
  }

  assign(low: number, high: number): void {
    this.low.value = low;
    this.high.value = high;
  }

  clear(): void {
    this.assign(0, 0);
  }

  overlaps(other: ChannelSet): boolean {
    return this.low.has(other.low.value) || this.high.has(other.high.value);
  }

  isWithin(other: ChannelSet): boolean {
    return !this.low.has(~other.low.value) && !this.high.has(~other.high.value);
  }

  /** Its lowest channel that is at least `channel`. */
  from(channel: number): number {
    const low = channel < 32 ? this.low.value & (-1 << channel) : 0;
    if (low !== 0) return lowestBit(low);
    const high = this.high.value & (-1 << Math.max(channel - 32, 0));
    return high === 0 ? NO_CHANNEL : 32 + lowestBit(high);
  }
}
