import { InputError } from "../input-error.js";

const LONGEST_LEB128 = 19;
const LONGEST_STRING = 16_384;
const utf8 = new TextDecoder("utf-8", { fatal: true });
const windowsText = new TextDecoder("latin1");

/** A cursor over little-endian data that never reads past its end. */
export class ByteReader {
  constructor(
    readonly bytes: Uint8Array,
    /** What error messages call this data. */
    private readonly label: string,
    public offset = 0,
    readonly end = bytes.length,
  ) {}

  get atEnd(): boolean {
    return this.offset >= this.end;
  }

  fail(cause: string): never {
    throw new InputError(`${this.label} ${cause}`);
  }

  /** Another cursor over the same data. */
  at(offset: number): ByteReader {
    return new ByteReader(this.bytes, this.label, offset, this.end);
  }

  /** A cursor over the next `size` bytes, which this one skips. Offsets keep their meaning. */
  section(size: number): ByteReader {
    const start = this.skip(size);
    return new ByteReader(this.bytes, this.label, start, this.offset);
  }

  /** Returns the offset of the skipped bytes. */
  skip(size: number): number {
    const start = this.offset;
    if (!(start >= 0 && size >= 0 && start + size <= this.end)) this.fail("is truncated");
    this.offset += size;
    return start;
  }

  take(size: number): Uint8Array {
    return this.bytes.subarray(this.skip(size), this.offset);
  }

  u8(): number {
    return this.bytes[this.skip(1)];
  }

  u16(): number {
    return this.unsigned(2);
  }

  u32(): number {
    return this.unsigned(4);
  }

  /** Exact up to 2^53. */
  unsigned(size: number): number {
    const start = this.skip(size);
    let value = 0;
    for (let index = start + size - 1; index >= start; index--) value = value * 256 + this.bytes[index];
    return value;
  }

  uleb128(): number {
    let value = 0;
    for (let scale = 1, count = 0; count < LONGEST_LEB128; count++, scale *= 128) {
      const byte = this.u8();
      value += (byte & 0x7f) * scale;
      if (byte < 0x80) return value;
    }
    return this.fail("holds an endless number");
  }

  sleb128(): number {
    const start = this.offset;
    const value = this.uleb128();
    const isNegative = (this.bytes[this.offset - 1] & 0x40) !== 0;
    return isNegative ? value - 128 ** (this.offset - start) : value;
  }

  /** Text up to a zero byte. Compilers on Windows write paths in the local code page. */
  string(): string {
    const length = this.bytes.subarray(this.offset, this.offset + LONGEST_STRING).indexOf(0);
    if (length < 0) this.fail("holds a name without an end");
    const text = this.take(length);
    this.skip(1);
    try {
      return utf8.decode(text);
    } catch {
      return windowsText.decode(text);
    }
  }
}
