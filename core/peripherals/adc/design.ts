// What the two families' converters differ in. The rest of this folder serves both.

import type { Chip } from "../../chip.js";
import type { Clock } from "../../clock/clock.js";
import type { Module } from "../../memory/registers.js";

export const RESULT_WIDTH = 12;
/** AN0 to AN4 have a sample-and-hold circuit each, numbered like them. All other channels share one more. */
export const SHARED_CIRCUIT = 5;

/** The two bits of a channel's input mode: SHxMOD on EC, SIGNx and DIFFx on EF. */
export const InputMode = { signed: 1, differential: 2 } as const;

/** Why a conversion begins: its circuit was idle, it had to wait for another, or it repeats the one before. */
export type Start = "idle" | "queued" | "repeat";

export interface AdcLayout {
  /** `AD1` or `ADC`. */
  readonly prefix: string;
  readonly offsets: Readonly<Record<"GIRQEN" | "CSS" | "DSTAT" | "CMPEN" | "FLTR" | "TRG" | "CMPCON" | "DATA", number>>;
  readonly writableFilterBits: number;
  /** Whether the enable bits in the module's own registers also gate the individual interrupts. */
  readonly gatesInterrupts: boolean;
}

export interface AdcDesign {
  readonly layout: AdcLayout;
  readonly clock: Clock;
  readonly isFractional: boolean;
  /** STRGSRC. */
  readonly scanSource: number;
  readonly isLevelTriggerOn: boolean;
  /** Whether it takes no trigger just now, although its circuits are ready. */
  readonly isPaused: boolean;
  isReady(circuit: number): boolean;
  /** From the start of a conversion to its result, in cycles of `clock`. */
  cyclesOf(circuit: number, start: Start): number;
  resolutionOf(circuit: number): number;
  modeOf(channel: number): number;
  usesAlternateInput(circuit: number): boolean;
  /** Follows each conversion. True if it has changed something that software can see. */
  noteResult?(channel: number, value: number, endsScan: boolean): boolean;
  /** Whether a channel's early interrupt is enabled. */
  interruptsEarly?(channel: number): boolean;
  /** Brings its own flags and interrupts up to date. True if one of them asks for the global interrupt. */
  updateStatus?(): boolean;
}

/** What every part of a converter is built from. */
export interface AdcContext {
  readonly chip: Chip;
  readonly module: Module;
  readonly design: AdcDesign;
  /** Software has changed a setting or cleared a flag, so that the next conversion could make a difference. */
  stir(): void;
}

export function circuitOf(channel: number): number {
  return Math.min(channel, SHARED_CIRCUIT);
}

/** No register of either converter has CLR, SET and INV addresses. */
export function createAdcModule(chip: Chip): Module {
  const module = chip.registers.module("ADC", 0xbf84b000);
  return {
    disabled: module.disabled,
    register: (name, offset, options) => module.register(name, offset, { ...options, hasClrSetInv: false }),
  };
}

/** TAD in units of TQ, for an ADCDIV field. */
export function divisorOf(adcdiv: number): number {
  return Math.max(2 * adcdiv, 1);
}

/** A cause that stands has arisen once more. Tells whether DMA is waiting for that. */
export function repeatRequest({ interrupts }: Chip, vector: number): boolean {
  const isAwaited = interrupts.isStanding(vector) && interrupts.needsRequests(vector);
  if (isAwaited) interrupts.pulse(vector);
  return isAwaited;
}
