import type { Picoseconds } from "../time.js";

/** An input that the firmware has set up, as the hardware sees it just now. This tells a fuzzer what to fuzz. */
export type InputSource = UartSource | CanSource | AdcSource | PinSource | ReplySource | I2cSlaveSource;

interface Receiver {
  readonly unit: number;
  /** How many characters or frames the firmware has taken, over all resets. */
  readonly taken: number;
  /** How many are waiting for it. */
  readonly waiting: number;
  /** Why the hardware accepts nothing until the firmware acts, such as "the receiver is in overrun". */
  readonly blocked: string | undefined;
}

export interface UartSource extends Receiver {
  readonly kind: "uart";
  readonly characterTime: Picoseconds;
  readonly hasParity: boolean;
  readonly hasNinthBit: boolean;
}

export interface CanFilter {
  /** Identifier and mask in the frame's own width: 11 or 29 bits. A mask bit of 1 means compare. */
  readonly id: number;
  readonly mask: number;
  readonly extended: boolean;
}

export interface CanSource extends Receiver {
  readonly kind: "can";
  readonly bitTime: Picoseconds;
  readonly filters: readonly CanFilter[];
}

/** A channel that has been converted, or is set up to be. */
export interface AdcSource {
  readonly kind: "adc";
  readonly channel: number;
  readonly maxCode: number;
  /** The time between its last two conversions, or zero. */
  readonly samplePeriod: Picoseconds;
}

/** A digital input that the firmware reads or takes interrupts from. */
export interface PinSource {
  readonly kind: "pin";
  readonly pin: string;
  readonly level: 0 | 1;
}

/** A bus master that reads from a fuzzed device, or an SPI slave. */
export interface ReplySource {
  readonly kind: "spi" | "i2c";
  readonly unit: number;
  /** How many bytes it has read, over all resets. */
  readonly taken: number;
}

export interface I2cSlaveSource extends Receiver {
  readonly kind: "i2c-transfer";
  readonly address: number;
}
