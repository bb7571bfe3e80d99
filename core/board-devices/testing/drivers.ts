import { Bench, type BenchOptions } from "../../testing/bench.js";
import { MICROSECOND } from "../../time.js";

export const ON = 0x8000;
export const I2c = { SEN: 1, RSEN: 2, PEN: 4, RCEN: 8, ACKEN: 0x10, ACKDT: 0x20, ACKSTAT: 0x8000 };
/** With I2C1BRG at 48, a bit takes 2 * (48 + 2) cycles of the 100 MHz bus clock (Table 37-35). */
export const I2C_BIT_TIME = MICROSECOND;

/** Plays a polling driver for I2C1 and SPI1. */
export class BusBench extends Bench {
  constructor(options: BenchOptions = {}) {
    super(options);
    this.enable();
  }

  enable(): void {
    this.write("I2C1BRG", 48);
    this.write("I2C1CONSET", ON);
    this.write("SPI1CON", ON | 0x20);
  }

  powerCycle(): void {
    this.chip.requestReset("power-on");
    this.runFor(0);
    this.enable();
  }

  sequence(bit: number): void {
    this.write("I2C1CONSET", bit);
    this.runFor(8 * I2C_BIT_TIME);
  }

  /** Tells whether each byte was acknowledged. */
  transmit(...bytes: number[]): boolean[] {
    return bytes.map((byte) => {
      this.write("I2C1TRN", byte);
      this.runFor(9 * I2C_BIT_TIME);
      return (this.read("I2C1STAT") & I2c.ACKSTAT) === 0;
    });
  }

  receive(count: number): number[] {
    return Array.from({ length: count }, (_, index) => {
      this.sequence(I2c.RCEN);
      const byte = this.read("I2C1RCV");
      this.write(index === count - 1 ? "I2C1CONSET" : "I2C1CONCLR", I2c.ACKDT);
      this.sequence(I2c.ACKEN);
      return byte;
    });
  }

  i2cWrite(address: number, ...bytes: number[]): boolean {
    this.sequence(I2c.SEN);
    const acknowledges = this.transmit(address << 1, ...bytes);
    this.sequence(I2c.PEN);
    return acknowledges.every(Boolean);
  }

  i2cRead(address: number, pointer: number[], count: number): number[] {
    this.sequence(I2c.SEN);
    this.transmit(address << 1, ...pointer);
    this.sequence(I2c.RSEN);
    this.transmit((address << 1) | 1);
    const bytes = this.receive(count);
    this.sequence(I2c.PEN);
    return bytes;
  }

  exchange(...bytes: number[]): number[] {
    return bytes.map((byte) => {
      this.write("SPI1BUF", byte);
      this.runFor(MICROSECOND);
      return this.read("SPI1BUF");
    });
  }

  /** One transfer, with a pin of port D as the chip select. */
  spiTransfer(bytes: number[], pin = 0): number[] {
    this.write("LATDCLR", 1 << pin);
    this.write("TRISDCLR", 1 << pin);
    const replies = this.exchange(...bytes);
    this.write("LATDSET", 1 << pin);
    return replies;
  }
}

/** Whether an interrupt is flagged. The flag is cleared, as a handler would. */
export function takeFlag(bench: Bench, vector: number): boolean {
  const isFlagged = bench.chip.interrupts.isFlagged(vector);
  bench.write(`IFS${vector >> 5}CLR`, 1 << vector);
  return isFlagged;
}

export function noticesOf(bench: Bench): string[] {
  return bench.chip.notices.list().map((notice) => notice.text);
}
