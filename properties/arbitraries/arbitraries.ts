// The arbitraries of a firmware. It is public.

import type { Arbitrary } from "fast-check";
import type { AdcEvent, CanEvent, FaultEvent, UartEvent } from "../../core/inputs/events.js";
import type { FilePath } from "../../harness/api/types.js";
import type { Duration } from "../chip.js";

export interface TrafficOptions {
  /** How many characters or frames: by default from 0 to 64 characters, or to 16 frames. */
  readonly minLength?: number;
  readonly maxLength?: number;
  /** The longest pause before one, by default 2 ms. Most follow back to back. */
  readonly maxGap?: Duration;
  /** The sender waits until the firmware has made room. */
  readonly paced?: boolean;
}

export interface UartOptions extends TrafficOptions {
  /** What is sent, where that is not just any bytes: a command line or a frame, say. The lengths then count these. */
  readonly messages?: Arbitrary<Uint8Array | string>;
  /** Adds framing errors, breaks and, where the receiver checks parity, parity errors. */
  readonly lineErrors?: boolean;
}

export interface CanOptions extends TrafficOptions {
  /** By default `accepted`: only identifiers that pass the filters which the firmware has set up. */
  readonly ids?: "accepted" | "any";
}

export interface SignalOptions extends TrafficOptions {
  /** The names of the messages to send, by default all. */
  readonly messages?: readonly string[];
}

/** A frame of a DBC file's message, with the physical value of each signal in it. */
export interface SignalFrame extends CanEvent {
  readonly message: string;
  readonly signals: Readonly<Record<string, number>>;
}

export interface WaveformOptions {
  /** The range of codes, by default all. */
  readonly min?: number;
  readonly max?: number;
  /** How many steps and ramps, by default up to 8. Each lasts up to 16 samples. */
  readonly maxSegments?: number;
  /** By default, the time between two conversions of the channel. */
  readonly samplePeriod?: Duration;
}

export interface FaultOptions {
  /** They strike this long after being sent at most, by default 10 ms. */
  readonly within?: Duration;
  /** There is at least one, and by default only one. */
  readonly maxCount?: number;
}

/** Each gives a list of events for `chip.send`, fitted to how the firmware has set up the peripheral. */
export interface Arbitraries {
  uartTraffic(unit: number, options?: UartOptions): Arbitrary<UartEvent[]>;
  /** With remote frames, and length codes up to 15. */
  canFrames(unit: number, options?: CanOptions): Arbitrary<CanEvent[]>;
  /** Frames whose signals lie in the ranges that a DBC file gives. */
  canSignals(unit: number, dbcFile: FilePath, options?: SignalOptions): Arbitrary<SignalFrame[]>;
  adcWaveform(channel: number, options?: WaveformOptions): Arbitrary<AdcEvent[]>;
  /** Errors in the flash of a constant or a function, or in a range. By default of one bit or two. */
  eccErrors(
    where: string | { readonly address: number; readonly size: number },
    options?: FaultOptions & { readonly bits?: 1 | 2 },
  ): Arbitrary<FaultEvent[]>;
  /** The primary oscillator or the PLL stops. With `restores`, it may come back. */
  clockFailures(options?: FaultOptions & { readonly restores?: boolean }): Arbitrary<FaultEvent[]>;
  /** Power cuts and brown-outs. */
  powerCuts(options?: FaultOptions): Arbitrary<FaultEvent[]>;
}
