import type { Picoseconds } from "../time.js";

/** Everything that the outside world can do to the chip. `unit` counts from 1, as in UART1. */
export type InputEvent = UartEvent | CanEvent | AdcEvent | PinEvent | ReplyEvent | I2cTransferEvent | FaultEvent;

interface Timed {
  readonly at: Picoseconds;
}

/** Characters that start at `at`, or once the line is free, and follow back to back. */
export interface UartEvent extends Timed {
  readonly kind: "uart";
  readonly unit: number;
  readonly bytes: Uint8Array;
  /** Sets bit 8 of each character, which marks an address in 9-bit mode. */
  readonly ninthBit?: boolean;
  readonly error?: "framing" | "parity" | "break";
  /** The sender holds each character back until the firmware has read the one before. */
  readonly paced?: boolean;
}

export interface CanFrame {
  readonly id: number;
  readonly extended: boolean;
  readonly remote: boolean;
  /** 0 to 15. Codes above 8 carry eight bytes. */
  readonly dlc: number;
  readonly bytes: Uint8Array;
}

/** A frame that starts at `at`, or once the bus is free. */
export interface CanEvent extends Timed, CanFrame {
  readonly kind: "can";
  readonly unit: number;
  /** The sender holds the frame back until the firmware has made room for it. */
  readonly paced?: boolean;
}

/** The level of an analog input from now on: a voltage, or the code that it converts to. */
export interface AdcEvent extends Timed {
  readonly kind: "adc";
  readonly channel: number;
  readonly scale: "code" | "volts";
  readonly level: number;
}

/** The level driven onto a pin, such as `RJ4`, from now on. */
export interface PinEvent extends Timed {
  readonly kind: "pin";
  readonly pin: string;
  readonly level: 0 | 1;
}

/** What the fuzzed device on a bus answers, byte by byte, to reads from `at` on. An SPI slave is sent these bytes. */
export interface ReplyEvent extends Timed {
  readonly kind: "spi" | "i2c";
  readonly unit: number;
  readonly bytes: Uint8Array;
}

/** Another master addresses the chip as an I2C slave: it writes `bytes`, then reads `readCount` bytes. */
export interface I2cTransferEvent extends Timed {
  readonly kind: "i2c-transfer";
  readonly unit: number;
  readonly address: number;
  readonly bytes: Uint8Array;
  readonly readCount: number;
}

export const CHIP_FAULTS = [
  "clock-fail",
  "clock-restore",
  "pll-fail",
  "sosc-fail",
  "power-cut",
  "brown-out",
  "mclr",
] as const;
export const MEMORY_FAULTS = ["ecc-single", "ecc-double", "ram-flip"] as const;
export const CAN_FAULTS = ["can-bus-error", "can-lost-arbitration", "can-no-ack"] as const;
export const I2C_FAULTS = ["i2c-nack", "i2c-stretch", "i2c-stuck", "i2c-collision"] as const;

export type FaultEvent = ChipFault | MemoryFault | CanFault | I2cFault;
export type FaultName = FaultEvent["kind"];

export interface ChipFault extends Timed {
  readonly kind: (typeof CHIP_FAULTS)[number];
}

export interface MemoryFault extends Timed {
  readonly kind: (typeof MEMORY_FAULTS)[number];
  /** Physical or virtual. */
  readonly address: number;
  /** The bit, 0 to 7, of the byte at `address`. */
  readonly bit: number;
}

/** Spoils the next `count` frames on the bus. */
export interface CanFault extends Timed {
  readonly kind: (typeof CAN_FAULTS)[number];
  readonly unit: number;
  readonly count: number;
}

/** Strikes the next byte on the bus. A stretched clock and a stuck bus last for `duration`. */
export interface I2cFault extends Timed {
  readonly kind: (typeof I2C_FAULTS)[number];
  readonly unit: number;
  readonly duration: Picoseconds;
}

export const FAULT_NAMES: readonly FaultName[] = [...CHIP_FAULTS, ...MEMORY_FAULTS, ...CAN_FAULTS, ...I2C_FAULTS];

export function isFault(event: InputEvent): event is FaultEvent {
  return (FAULT_NAMES as readonly string[]).includes(event.kind);
}

export function isReply(event: InputEvent): event is ReplyEvent {
  return event.kind === "spi" || event.kind === "i2c";
}

/** The wire that an event travels on, such as `uart2`, `adc` or `i2c-nack1`. Events on one wire keep their order. */
export function wireOf(event: InputEvent): string {
  return "unit" in event ? `${event.kind}${event.unit}` : event.kind;
}
