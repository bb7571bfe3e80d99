import { type AddressRange, RangeIndex, unaliased } from "../../../core/image/addresses.js";
import type { Program } from "../../../core/image/program.js";
import { isUnmapped } from "../../../core/memory/address-map.js";
import { sourceNameOf } from "../../stack/places.js";

/** A global or a block of the heap, by physical address. */
export interface MemoryObject extends AddressRange {
  /** Only a global has one. */
  readonly name?: string;
}

/** Objects of these sizes are mostly numbers and pointers, which are written too often to guard. */
const SCALAR_SIZES = [1, 2, 4];

/** What one ELF file's symbol table says of RAM. */
export class Globals {
  readonly arrays: readonly MemoryObject[];
  /** Addresses that the linker has named, such as the bounds of sections. */
  readonly labels: readonly number[];

  private readonly index: RangeIndex<MemoryObject>;
  private readonly byLastWord: ReadonlyMap<number, MemoryObject>;

  constructor(
    readonly program: Program,
    ramSize: number,
  ) {
    const inRam = program.symbols().filter(({ address }) => isUnmapped(address) && unaliased(address) <= ramSize);
    const sized = inRam.filter(({ kind, size }) => kind === "object" && size > 0);
    const objects = sized.map(({ name, address, size }) => ({
      name: sourceNameOf(name),
      address: unaliased(address),
      size,
    }));
    this.index = new RangeIndex(outermost(objects));
    this.arrays = this.index.ranges.filter(({ size }) => !SCALAR_SIZES.includes(size));
    this.byLastWord = new Map(this.arrays.map((array) => [lastWordOf(array), array]));
    this.labels = [...new Set(inRam.filter(({ size }) => size === 0).map(({ address }) => unaliased(address)))];
  }

  at(address: number): MemoryObject | undefined {
    return this.index.at(address);
  }

  arrayEndingIn(word: number): MemoryObject | undefined {
    return this.byLastWord.get(word);
  }
}

export function endOf({ address, size }: AddressRange): number {
  return address + size;
}

export function lastWordOf(object: AddressRange): number {
  return (endOf(object) - 1) & ~3;
}

/** An alias may name a part of a larger object, and the end of a part is no boundary. */
function outermost(objects: readonly MemoryObject[]): MemoryObject[] {
  let reach = 0;
  return new RangeIndex(objects).ranges.filter((object) => {
    const isInside = endOf(object) <= reach;
    reach = Math.max(reach, endOf(object));
    return !isInside;
  });
}
