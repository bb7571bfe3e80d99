import type { ExceptionCode } from "./cpu/exception.js";
import type { Instruction } from "./cpu/instruction.js";
import type { CanFrame, FaultEvent, FaultName } from "./inputs/events.js";
import type { AccessSize } from "./memory/address-map.js";
import { Signal } from "./signal.js";
import type { Picoseconds } from "./time.js";

export type ResetCause = "power-on" | "brown-out" | "mclr" | "software" | "watchdog" | "deadman";

export type WatchdogKind = "watchdog" | "deadman";
/**
 * Why a watchdog or deadman timer struck. A `bad-clear` has the right keys, but comes before the window opens or out of
 * order. Firmware has `requested` it when it sets the flag in RNMICON or gives the deadman timer a wrong key.
 */
export const WATCHDOG_REASONS = ["time-out", "bad-clear", "requested"] as const;
export type WatchdogReason = (typeof WATCHDOG_REASONS)[number];

export interface FlashOperation {
  readonly kind: "word" | "quad" | "row" | "erase";
  /** Physical. */
  readonly address: number;
  readonly size: number;
  readonly duration: Picoseconds;
}

/** What an output compare module in PWM mode makes, from its next period on. */
export interface PwmWaveform {
  readonly period: Picoseconds;
  readonly highTime: Picoseconds;
  readonly pins: readonly string[];
}

type Access = [address: number, size: AccessSize, value: number];

/**
 * What can be watched from outside. A listener changes nothing in the chip, and keeps what it must remember in
 * observer cells. Of the identical turns of an idle loop it sees only some.
 */
export class Signals {
  /** The chip is about to be reset; its state is still whole. Not for the first power-on. */
  readonly reset = new Signal<[cause: ResetCause]>();
  /** An exception is about to be entered; the registers and the program counter are still those of its cause. */
  readonly exception = new Signal<[code: ExceptionCode, badAddress: number]>();
  /** An interrupt or NMI is about to be entered. */
  readonly interrupt = new Signal<[vector: number]>();
  readonly nmi = new Signal();
  /** `eret` has been executed. */
  readonly exceptionReturn = new Signal<[resumeAt: number]>();
  readonly cacheOperation = new Signal<[operation: number, address: number]>();
  /** A store is about to change a word of RAM that has one of the given `Guard` bits. */
  readonly guardedStore = new Signal<[...Access, guards: number]>();
  /** A bus master other than the CPU has read RAM, or is about to write it. The address is physical. */
  readonly masterRead = new Signal<[master: string, ...Access]>();
  readonly masterWrite = new Signal<[master: string, ...Access]>();

  /** The last stop bit of a character has left the pin. */
  readonly uartSent = new Signal<[unit: number, character: number]>();
  readonly canSent = new Signal<[unit: number, frame: CanFrame]>();
  /** A pin that its port drives has changed. The edges of a peripheral's output are not told. */
  readonly pinChanged = new Signal<[pin: string, level: 0 | 1]>();
  /** An output compare module's waveform may have changed. It is undefined while the module makes no PWM. */
  readonly pwmChanged = new Signal<[unit: number, waveform: PwmWaveform | undefined]>();
  /** An injected fault has had its effect, or cannot have it for the given reason. */
  readonly faultOutcome = new Signal<[fault: FaultEvent, whyNotFired: string | undefined]>();
  /** The NMI that has just been requested, or the bus error of the present read, is the chip's answer to a fault. */
  readonly faultResponse = new Signal<[fault: FaultName, response: "nmi" | "bus-error"]>();
  /** Software has switched the watchdog or the deadman timer on. */
  readonly watchdogEnabled = new Signal();
  /** A watchdog has struck while the CPU was running. Its NMI handler may still avert the reset. */
  readonly watchdogEvent = new Signal<[kind: WatchdogKind, reason: WatchdogReason]>();
  /** Comes just before the `reset` that a watchdog causes. */
  readonly watchdogReset = new Signal<[kind: WatchdogKind, reason: WatchdogReason]>();
  readonly flashStarted = new Signal<[operation: FlashOperation]>();
  /** An operation is torn when a reset cuts it short. */
  readonly flashFinished = new Signal<[operation: FlashOperation, isTorn: boolean]>();
  /** The flash controller is about to change what a physical range reads as: it programs, erases or swaps banks. */
  readonly flashChanging = new Signal<[address: number, size: number]>();

  // While one of these three has a listener, only the interpreter runs. Addresses are virtual.
  /** An instruction is about to be executed. */
  readonly instruction = new Signal<[instruction: Instruction, pc: number]>();
  /** The CPU has read a value, or is about to write one. */
  readonly load = new Signal<Access>();
  readonly store = new Signal<Access>();
}
