import type { Chip } from "../../core/chip.js";
import { hex } from "../../core/hex.js";
import { InputError } from "../../core/input-error.js";

/** Like a debugger, it reaches RAM and flash by virtual address, past caches, ECC and detectors. */
export class Memory {
  constructor(private readonly chip: Chip) {}

  read(address: number, length: number): Uint8Array {
    if (!Number.isInteger(length) || length < 0) throw new InputError(`${length} is not a number of bytes`);
    if (length > 0) this.byteAt(address + length - 1);
    const bytes = new Uint8Array(length);
    for (let index = 0; index < length; index++) bytes[index] = this.byteAt(address + index);
    return bytes;
  }

  readString(address: number, limit = Number.POSITIVE_INFINITY): string {
    let length = 0;
    while (length < limit && this.byteAt(address + length) !== 0) length++;
    return Buffer.from(this.read(address, length)).toString("utf8");
  }

  write(address: number, bytes: Uint8Array): void {
    const { bus } = this.chip;
    for (let index = 0; index < bytes.length; index++) {
      const physical = this.physical(address + index);
      if (!bus.isRam(physical)) throw new InputError(`${hex(address + index)} is not in RAM, so it cannot be written`);
      bus.write(physical, 1, bytes[index]);
    }
  }

  /** The firmware may have supplied the address, so a bad one fails the property and is no mistake of the user's. */
  private byteAt(address: number): number {
    const byte = this.chip.bus.peek(this.physical(address), 1);
    if (byte === undefined) throw new RangeError(`${hex(address)} is neither in RAM nor in flash`);
    return byte;
  }

  private physical(address: number): number {
    return this.chip.cpu.cp0.probe(address | 0) ?? -1;
  }
}
