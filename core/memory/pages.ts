import { Signal } from "../signal.js";
import { Layout, MAX_RAM_SIZE, MEMORY_SIZE, PAGE_SHIFT, PAGE_SIZE } from "./layout.js";

/** The content of every page that has ever been written. Tables share the pages that they have in common. */
export type PageTable = ReadonlyMap<number, Uint8Array>;

const CLEAN = 1;
const HOLDS_CODE = 2;

/** Tracks which pages of the large state have changed, so that saving and restoring touch only those. */
export class Pages {
  /** A page that instructions were decoded from is about to change. */
  readonly codeTouched = new Signal<[page: number]>();

  private readonly traps: Uint8Array;
  private readonly pristine = new Map<number, Uint8Array>();
  private readonly dirty: number[] = [];
  private base: PageTable = new Map();

  constructor(private readonly bytes: Uint8Array) {
    this.traps = bytes.subarray(Layout.pageTraps, Layout.pageTraps + (MEMORY_SIZE >> PAGE_SHIFT)).fill(CLEAN);
  }

  /** Must come before every write to paged memory. */
  touch(offset: number): void {
    const page = offset >> PAGE_SHIFT;
    const traps = this.traps[page];
    if (traps & CLEAN) this.markDirty(page);
    if (traps & HOLDS_CODE) this.codeTouched.emit(page);
  }

  touchRange(offset: number, size: number): void {
    for (let at = offset & -PAGE_SIZE; at < offset + size; at += PAGE_SIZE) this.touch(at);
  }

  setHoldsCode(page: number, holdsCode: boolean): void {
    this.traps[page] = (this.traps[page] & CLEAN) | (holdsCode ? HOLDS_CODE : 0);
  }

  /** Returns a range to what it held before its first write. */
  revert(offset: number, size: number): void {
    for (const [page, content] of this.pristine) {
      const start = page << PAGE_SHIFT;
      if (start < offset || start >= offset + size) continue;
      this.touch(start);
      this.bytes.set(content, start);
    }
  }

  /** False if the page at `offset` is sure to hold what it held at first. */
  wasEverWritten(offset: number): boolean {
    return this.pristine.has(offset >> PAGE_SHIFT);
  }

  save(): PageTable {
    const table = new Map(this.base);
    for (const page of this.dirty) table.set(page, this.copyOf(page));
    this.rebase(table);
    return table;
  }

  restore(table: PageTable): void {
    const { base } = this;
    for (const page of this.dirty) this.putBack(page, table);
    if (table !== base) {
      for (const [page, content] of table) if (base.get(page) !== content) this.putBack(page, table);
      for (const page of base.keys()) if (!table.has(page)) this.putBack(page, table);
    }
    this.rebase(table);
  }

  private markDirty(page: number): void {
    this.traps[page] &= ~CLEAN;
    this.dirty.push(page);
    if (!this.pristine.has(page)) this.pristine.set(page, this.copyOf(page));
    // Compiled code changes the guards of a writable RAM page without asking.
    const ramOffset = (page << PAGE_SHIFT) - Layout.ram;
    if (ramOffset >= 0 && ramOffset < MAX_RAM_SIZE) this.touch(Layout.guards + (ramOffset >> 2));
  }

  private copyOf(page: number): Uint8Array {
    return this.bytes.slice(page << PAGE_SHIFT, (page + 1) << PAGE_SHIFT);
  }

  private putBack(page: number, table: PageTable): void {
    const content = table.get(page) ?? this.pristine.get(page);
    if (this.traps[page] & HOLDS_CODE) this.codeTouched.emit(page);
    if (content) this.bytes.set(content, page << PAGE_SHIFT);
  }

  private rebase(table: PageTable): void {
    for (const page of this.dirty) this.traps[page] |= CLEAN;
    this.dirty.length = 0;
    this.base = table;
  }
}

/** A large array of machine state, such as the content of an external memory. */
export class PagedBytes {
  constructor(
    private readonly bytes: Uint8Array,
    private readonly pages: Pages,
  ) {}

  get length(): number {
    return this.bytes.length;
  }

  get(index: number): number {
    return this.bytes[index];
  }

  set(index: number, value: number): void {
    this.pages.touch(this.bytes.byteOffset + index);
    this.bytes[index] = value;
  }

  /** A view to read from. */
  view(start = 0, size = this.length - start): Readonly<Uint8Array> {
    return this.bytes.subarray(start, start + size);
  }

  /** A view to write to, at once: it is good until the next snapshot or restore. */
  edit(start: number, size: number): Uint8Array {
    this.pages.touchRange(this.bytes.byteOffset + start, size);
    return this.bytes.subarray(start, start + size);
  }
}
