import type { Part } from "../devices/parts.js";
import { hex } from "../hex.js";
import { InputError } from "../input-error.js";
import { type AddressRange, covers, unaliased } from "./addresses.js";
import type { FlashSegment } from "./segment.js";

/** Bytes that a file places at a physical or virtual address. */
export interface Chunk {
  readonly address: number;
  readonly bytes: Uint8Array;
  /** Where the file says so: "line 7" or "section .text". */
  readonly place: string;
}

const KILOBYTE = 1024;
const PROGRAM_FLASH_WINDOW: AddressRange = { address: 0x1d00_0000, size: 0x0200_0000 };
const BOOT_FLASH_WINDOW: AddressRange = { address: 0x1fc0_0000, size: 0x0040_0000 };
const BOOT_FLASH_SIZE = 80 * KILOBYTE;
export const BootFlash = {
  lowerAlias: 0x1fc0_0000,
  upperAlias: 0x1fc2_0000,
  one: 0x1fc4_0000,
  two: 0x1fc6_0000,
} as const;

/** Whether an address is meant for flash, even if the part has none there. */
export function isFlashAddress(address: number): boolean {
  return covers(PROGRAM_FLASH_WINDOW, address) || covers(BOOT_FLASH_WINDOW, address);
}

class Region implements AddressRange {
  readonly bytes: Uint8Array;
  /** For each byte, the number of the last file that wrote it, or 0. */
  readonly writers: Uint8Array;
  /** Where the chunks begin, so that blank flash need not be searched. */
  readonly starts: number[] = [];

  constructor(
    readonly address: number,
    readonly size: number,
  ) {
    this.bytes = new Uint8Array(size);
    this.writers = new Uint8Array(size);
  }

  *segments(): Generator<FlashSegment> {
    let end = 0;
    for (const start of this.starts.toSorted((first, second) => first - second)) {
      if (start < end || !this.writers[start]) continue;
      const gap = this.writers.indexOf(0, start);
      end = gap < 0 ? this.size : gap;
      yield { address: this.address + start, bytes: this.bytes.slice(start, end) };
    }
  }
}

/** Lays files over each other in a part's flash. A later file replaces bytes; one file must agree with itself. */
export class FlashContents {
  private readonly regions: Region[];
  private fileNumber = 0;

  constructor(private readonly part: Part) {
    const bootRegions = Object.values(BootFlash).map((address) => new Region(address, BOOT_FLASH_SIZE));
    this.regions = [new Region(PROGRAM_FLASH_WINDOW.address, part.flashSize), ...bootRegions];
  }

  add(fileName: string, chunks: readonly Chunk[]): void {
    this.fileNumber++;
    for (const chunk of chunks) {
      const conflict = this.write(chunk, fileName);
      if (conflict === undefined) continue;
      const earlier = chunks.find(({ address, bytes }) => covers({ address, size: bytes.length }, conflict));
      throw new InputError(
        `${fileName}: ${chunk.place}: the data for ${hex(conflict)} conflicts with ${earlier?.place}`,
      );
    }
  }

  /** By address, and without overlap. */
  segments(): FlashSegment[] {
    return this.regions.flatMap((region) => [...region.segments()]);
  }

  /** Returns the first address to which the same file has given another value. */
  private write(chunk: Chunk, fileName: string): number | undefined {
    const start = unaliased(chunk.address);
    const region = this.regions.find((each) => covers(each, start));
    if (!region || start + chunk.bytes.length > region.address + region.size) {
      const outside = region ? region.address + region.size : start;
      throw new InputError(`${fileName}: ${chunk.place}: ${this.whyNoFlashAt(outside)}`);
    }
    region.starts.push(start - region.address);
    for (let index = 0, offset = start - region.address; index < chunk.bytes.length; index++, offset++) {
      const byte = chunk.bytes[index];
      if (region.writers[offset] === this.fileNumber && region.bytes[offset] !== byte) return start + index;
      region.bytes[offset] = byte;
      region.writers[offset] = this.fileNumber;
    }
    return undefined;
  }

  private whyNoFlashAt(address: number): string {
    const { name, flashSize } = this.part;
    if (!covers(PROGRAM_FLASH_WINDOW, address)) return `a ${name} has no flash at ${hex(address)}`;
    const cause = `${hex(address)} is beyond its ${flashSize / KILOBYTE} KB of flash`;
    return `the image is too large for a ${name}: ${cause}; name the right part with --device`;
  }
}
