// The level 1 data cache (data sheet, section 3.3): 4 KB in 4 ways of 16-byte lines, least recently used out first.

import type { CachePolicy } from "../../../core/cpu/cp0.js";

const LINE_SIZE = 16;
const WAYS = 4;
const SETS = 4096 / WAYS / LINE_SIZE;

/** A byte that the cache and memory may disagree on. */
export interface Conflict<Cause> {
  /** Physical. */
  readonly address: number;
  /** What the real chip would have read. */
  readonly stale: number;
  readonly fresh: number;
  /** The bus master that has overwritten it, or the store that has not reached memory. */
  readonly cause: Cause;
}

/** The machine has no cache, so its memory always holds the latest write. A line keeps both things that may be older. */
class Line<Store> {
  readonly cached: Uint8Array;
  readonly inMemory: Uint8Array;
  /** For each byte, the master that has written memory behind the line's back. */
  readonly overwrittenBy: (string | undefined)[] = [];
  /** For each byte, the store that has not been written back. */
  readonly dirtiedBy: (Store | undefined)[] = [];

  constructor(
    readonly address: number,
    peek: (address: number) => number,
  ) {
    this.cached = Uint8Array.from({ length: LINE_SIZE }, (_, offset) => peek(address + offset));
    this.inMemory = this.cached.slice();
  }

  writeBack(): void {
    if (this.dirtiedBy.length === 0) return;
    this.inMemory.set(this.cached);
    this.dirtiedBy.length = 0;
  }
}

/**
 * Addresses are physical. It may start empty in the middle of a run: the lines that it then misses are older than all
 * that it holds, and would be replaced first, so it never holds a line that the real cache does not.
 */
export class DataCache<Store> {
  /** The most recently used line of each set comes first. */
  private readonly sets: Line<Store>[][] = Array.from({ length: SETS }, () => []);

  constructor(private readonly peek: (address: number) => number) {}

  load(address: number, size: number, value: number, policy: CachePolicy): Conflict<string> | undefined {
    if (policy === "uncached") return undefined;
    const line = this.use(address);
    return firstConflict(address, size, value, line.cached, line.overwrittenBy);
  }

  /** Before memory changes. */
  store(address: number, size: number, value: number, policy: CachePolicy, store: Store): void {
    const isCached = policy !== "uncached" && (policy !== "write-around" || this.find(address) !== undefined);
    const line = isCached ? this.use(address) : this.find(address);
    if (!line) return;
    for (let index = 0, offset = address % LINE_SIZE; index < size; index++, offset++) {
      const byte = value >>> (8 * index);
      line.overwrittenBy[offset] = undefined;
      if (isCached) line.cached[offset] = byte;
      if (policy === "write-back") line.dirtiedBy[offset] = store;
      else settle(line, offset, byte);
    }
  }

  masterRead(address: number, size: number, value: number): Conflict<Store> | undefined {
    const line = this.find(address);
    return line && firstConflict(address, size, value, line.inMemory, line.dirtiedBy);
  }

  masterWrite(master: string, address: number, size: number, value: number): void {
    const line = this.find(address);
    for (let index = 0, offset = address % LINE_SIZE; line && index < size; index++, offset++) {
      line.overwrittenBy[offset] = master;
      settle(line, offset, value >>> (8 * index));
    }
  }

  /** A master is about to change a large range of flash. */
  overwrite(master: string, start: number, size: number): void {
    for (const line of this.sets.flat()) {
      for (let offset = 0; offset < LINE_SIZE; offset++) {
        if ((line.address + offset - start) >>> 0 < size) line.overwrittenBy[offset] = master;
      }
    }
  }

  writeBack(address: number): void {
    this.find(address)?.writeBack();
  }

  invalidate(address: number): void {
    const line = this.find(address);
    const set = this.setOf(address);
    if (line) set.splice(set.indexOf(line), 1);
  }

  /** Firmware that goes by index goes through all ways, and a cache that started empty cannot tell them apart. */
  invalidateSet(address: number): void {
    this.setOf(address).length = 0;
  }

  clear(): void {
    for (const set of this.sets) set.length = 0;
  }

  private use(address: number): Line<Store> {
    const set = this.setOf(address);
    const line = this.find(address) ?? new Line<Store>(address - (address % LINE_SIZE), this.peek);
    if (set[0] === line) return line;
    const way = set.indexOf(line);
    set.splice(way < 0 ? WAYS - 1 : way, 1);
    set.unshift(line);
    return line;
  }

  private find(address: number): Line<Store> | undefined {
    const start = address - (address % LINE_SIZE);
    return this.setOf(address).find((line) => line.address === start);
  }

  private setOf(address: number): Line<Store>[] {
    return this.sets[Math.floor((address >>> 0) / LINE_SIZE) % SETS];
  }
}

function settle<Store>(line: Line<Store>, offset: number, byte: number): void {
  line.inMemory[offset] = byte;
  if (line.dirtiedBy[offset] !== undefined) line.dirtiedBy[offset] = undefined;
}

function firstConflict<Cause>(
  address: number,
  size: number,
  value: number,
  old: Uint8Array,
  causes: readonly (Cause | undefined)[],
): Conflict<Cause> | undefined {
  for (let index = 0, offset = address % LINE_SIZE; index < size; index++, offset++) {
    const cause = causes[offset];
    const fresh = (value >>> (8 * index)) & 0xff;
    if (cause !== undefined && old[offset] !== fresh)
      return { address: address + index, stale: old[offset], fresh, cause };
  }
  return undefined;
}
