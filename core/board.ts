import type { ExternalRamSelect, I2cDeviceSettings, SpiDeviceSettings } from "./board-devices/settings.js";

/** What surrounds the chip. Plain data, so that reproduction files can hold it. Keys count from 1, as in UART1. */
export interface Board {
  readonly crystalHertz: number;
  /** AVDD and the ADC's upper reference. */
  readonly referenceVolts: number;
  /** The sender's baud rate, where it does not simply follow the receiver's. */
  readonly uartBaud: Readonly<Record<number, number>>;
  /** The levels that pins, such as `RB12`, are tied to. They are not fuzzed. */
  readonly pins: Readonly<Record<string, 0 | 1>>;
  /** The devices on each bus. A bus that is left out has the fuzzed device; an empty list is a bare bus. */
  readonly spi: Readonly<Record<number, readonly SpiDeviceSettings[]>>;
  readonly i2c: Readonly<Record<number, readonly I2cDeviceSettings[]>>;
  /** The size in bytes of the static RAM on each chip select. */
  readonly externalRam: Readonly<Partial<Record<ExternalRamSelect, number>>>;
}

export const DEFAULT_BOARD: Board = {
  crystalHertz: 24_000_000,
  referenceVolts: 3.3,
  uartBaud: {},
  pins: {},
  spi: {},
  i2c: {},
  externalRam: {},
};

export function hasDevices({ spi, i2c, externalRam }: Board): boolean {
  return [spi, i2c, externalRam].some((devices) => Object.keys(devices).length > 0);
}
