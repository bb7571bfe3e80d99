import { type Jump, type Label, type Scope, unsigned, type Wasm } from "./wasm.js";

const EMPTY_TYPE = 0x40;
const END = 0x0b;
const FIRST_CAPACITY = 64;

export interface Encoded {
  readonly bytes: Uint8Array<ArrayBuffer>;
  /** Where the unlikely branches lie among the bytes. */
  readonly unlikely: readonly number[];
}

export function encode(code: Wasm): Encoded {
  const encoder = new Encoder();
  encoder.addAll([code]);
  return { bytes: encoder.bytes.subarray(0, encoder.length), unlikely: encoder.unlikely };
}

class Encoder {
  bytes = new Uint8Array(FIRST_CAPACITY);
  length = 0;
  readonly unlikely: number[] = [];

  private readonly depths = new Map<Label, number>();
  private depth = 0;

  addAll(items: readonly Wasm[]): void {
    for (let place = 0; place < items.length; place++) {
      const item = items[place];
      if (typeof item === "number") this.addByte(item);
      else if (Array.isArray(item)) this.addAll(item);
      else if (item instanceof Uint8Array) this.addBytes(item);
      else this.addStructure(item as Scope | Jump);
    }
  }

  private addStructure(item: Scope | Jump): void {
    if ("to" in item) {
      this.addAll(unsigned(this.depth - (this.depths.get(item.to) ?? Number.NaN)));
      return;
    }
    if (item.isUnlikely) this.unlikely.push(this.length);
    this.depths.set(item.label, ++this.depth);
    this.addAll([item.opcode, EMPTY_TYPE, item.body, END]);
    this.depth--;
  }

  private addByte(byte: number): void {
    if (this.length === this.bytes.length) this.grow(1);
    this.bytes[this.length++] = byte;
  }

  private addBytes(bytes: Uint8Array): void {
    if (this.length + bytes.length > this.bytes.length) this.grow(bytes.length);
    this.bytes.set(bytes, this.length);
    this.length += bytes.length;
  }

  private grow(room: number): void {
    const larger = new Uint8Array(2 * this.length + room);
    larger.set(this.bytes.subarray(0, this.length));
    this.bytes = larger;
  }
}
