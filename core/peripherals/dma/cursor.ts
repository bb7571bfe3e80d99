import { bits } from "../../bits.js";
import type { Module, Register } from "../../memory/registers.js";

const SIZE = bits(15, 0);

/** A size register of a DMA channel and the pointer that runs through it (Registers 10-12 to 10-17). */
export class Cursor {
  private readonly sizeRegister: Register;
  private readonly pointer: Register;

  /** `name` is such as `DCH0S`. */
  constructor(module: Module, name: string, sizeOffset: number, pointerOffset: number) {
    this.sizeRegister = module.register(`${name}SIZ`, sizeOffset, { writable: SIZE });
    this.pointer = module.register(`${name}PTR`, pointerOffset);
  }

  /** A register of zero means 65,536. */
  get size(): number {
    return ((this.sizeRegister.value - 1) & SIZE) + 1;
  }

  get position(): number {
    return this.pointer.value;
  }

  get left(): number {
    return ((this.size - this.position - 1) & SIZE) + 1;
  }

  /** The bytes up to its middle or, from there on, its end. */
  get leftToMark(): number {
    const toMiddle = (this.size >> 1) - this.position;
    return toMiddle > 0 ? toMiddle : this.left;
  }

  /** Moves on by at most `left`. Returns those of the two flags whose place it has reached. */
  advance(count: number, middleFlag: number, endFlag: number): number {
    const { position, left } = this;
    const middle = Math.max(this.size >> 1, 1);
    this.pointer.value = count >= left ? 0 : (position + count) & SIZE;
    return (position < middle && position + count >= middle ? middleFlag : 0) | (count >= left ? endFlag : 0);
  }

  rewind(): void {
    this.pointer.value = 0;
  }
}
