// The CRC generator of the DMA controller (Registers 10-4 to 10-6).

import { bit, bits } from "../../bits.js";
import type { Module, Register } from "../../memory/registers.js";

const CRCCH = bits(2, 0);
const CRCTYP = bit(5);
const CRCAPP = bit(6);
const CRCEN = bit(7);
const PLEN = bits(12, 8);
const BITO = bit(24);
const WBO = bit(27);
const BYTO = bits(29, 28);

/** For each BYTO, what to XOR a byte's place in its word with. */
const BYTE_SWAPS = [0, 3, 2, 1];
const CHECKSUM_WIDTH = 16;
const CHECKSUM = bits(CHECKSUM_WIDTH - 1, 0);

export class CrcGenerator {
  private readonly control: Register;
  /** The shift register, or the sum that the IP checksum is the complement of. */
  private readonly data: Register;
  private readonly polynomial: Register;

  constructor(module: Module) {
    this.control = module.register("DCRCCON", 0x30, {
      writable: BYTO | WBO | BITO | PLEN | CRCEN | CRCAPP | CRCTYP | CRCCH,
      onWrite: () => {
        if (this.control.has(WBO)) this.control.turn(CRCAPP, false);
      },
    });
    this.data = module.register("DCRCDATA", 0x40, { writable: -1, onRead: () => this.result });
    this.polynomial = module.register("DCRCXOR", 0x50, { writable: -1 });
  }

  get result(): number {
    const { control, data } = this;
    return control.has(CRCTYP) ? ~data.value & CHECKSUM : data.value & bits(control.field(PLEN), 0);
  }

  serves(channel: number): boolean {
    return (this.control.value & (CRCEN | CRCCH)) === (CRCEN | channel);
  }

  /** Whether the channel's destination gets the result in place of the data. */
  appendsFor(channel: number): boolean {
    return this.serves(channel) && this.control.has(CRCAPP);
  }

  /** Takes in `size` bytes that were read at `position` of the source, and returns what is to be written. */
  feed(value: number, size: number, position: number): number {
    const ordered = this.reorder(value, size);
    for (let index = 0; index < size; index++) {
      const byte = (ordered >>> (8 * index)) & 0xff;
      const inBitOrder = this.control.has(BITO) ? reflect(byte) : byte;
      if (this.control.has(CRCTYP)) this.add(inBitOrder << (8 * ((position + index) & 1)));
      else this.shiftIn(inBitOrder);
    }
    return this.control.has(WBO) ? ordered : value;
  }

  private reorder(value: number, size: number): number {
    const swap = BYTE_SWAPS[this.control.field(BYTO)];
    if (swap === 0 || size !== 4) return value;
    let ordered = 0;
    for (let index = 0; index < size; index++) ordered |= ((value >>> (8 * index)) & 0xff) << (8 * (index ^ swap));
    return ordered;
  }

  private add(addend: number): void {
    const sum = (this.data.value & CHECKSUM) + addend;
    this.data.value = (sum & CHECKSUM) + (sum >>> CHECKSUM_WIDTH);
  }

  /** Data enters at the low end, so software has to follow it with as many zeros as the polynomial is long. */
  private shiftIn(byte: number): void {
    const top = this.control.field(PLEN);
    let crc = this.data.value;
    for (let position = 7; position >= 0; position--) {
      const feedback = (crc >>> top) & 1 ? this.polynomial.value : 0;
      crc = ((crc << 1) | ((byte >>> position) & 1)) ^ feedback;
    }
    this.data.value = crc & bits(top, 0);
  }
}

function reflect(byte: number): number {
  let reflected = 0;
  for (let position = 0; position < 8; position++) reflected |= ((byte >>> position) & 1) << (7 - position);
  return reflected;
}
