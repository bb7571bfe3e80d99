/** Addresses from `address` up to, but without, `address + size`. */
export interface AddressRange {
  readonly address: number;
  readonly size: number;
}

export const KSEG0 = 0x8000_0000;
const KSEG2 = 0xc000_0000;
const PHYSICAL_MASK = 0x1fff_ffff;

/** One number for all aliases of a place. Addresses that go through the TLB stay as they are. */
export function unaliased(address: number): number {
  const unsigned = address >>> 0;
  return unsigned >= KSEG0 && unsigned < KSEG2 ? unsigned & PHYSICAL_MASK : unsigned;
}

/** The low bit of a code address selects microMIPS, and is no part of the place. */
export function withoutIsaBit(address: number): number {
  return (address & ~1) >>> 0;
}

export function covers(range: AddressRange, address: number): boolean {
  const offset = unaliased(address) - unaliased(range.address);
  return offset >= 0 && offset < range.size;
}

/** Finds the range that holds an address, by any alias. Of nested ranges, the one that starts last wins. */
export class RangeIndex<Range extends AddressRange> {
  /** By address. */
  readonly ranges: readonly Range[];
  private readonly starts: number[];
  /** How far the ranges up to each index reach, which tells a search when to stop looking back. */
  private readonly reach: number[] = [];

  constructor(ranges: readonly Range[]) {
    this.ranges = ranges.toSorted((a, b) => unaliased(a.address) - unaliased(b.address) || b.size - a.size);
    this.starts = this.ranges.map((range) => unaliased(range.address));
    this.ranges.forEach((range, index) => {
      this.reach.push(Math.max(this.starts[index] + range.size, this.reach[index - 1] ?? 0));
    });
  }

  at(address: number): Range | undefined {
    const place = unaliased(address);
    for (let index = this.countStartingBy(place) - 1; index >= 0 && this.reach[index] > place; index--) {
      if (place < this.starts[index] + this.ranges[index].size) return this.ranges[index];
    }
    return undefined;
  }

  private countStartingBy(place: number): number {
    let low = 0;
    let high = this.starts.length;
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (this.starts[middle] <= place) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}
