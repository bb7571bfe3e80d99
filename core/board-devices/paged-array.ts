import type { DeviceCell, DeviceContext, DeviceMemory } from "./device.js";

export const ERASED = 0xff;
const NO_PAGE = -1;
const NANOSECONDS_PER_MICROSECOND = 1000;

/** What serial EEPROM and flash share: an address counter, a latch for one page, and a time of being busy. */
export class PagedArray {
  readonly content: DeviceMemory;

  private readonly latch: DeviceMemory;
  /** The address of the page in the latch. */
  private readonly latchedPage: DeviceCell;
  private readonly counter: DeviceCell;
  private readonly busyUntilNs: DeviceCell;

  /** Both sizes are powers of two. */
  constructor(
    private readonly context: DeviceContext,
    size: number,
    pageSize: number,
  ) {
    this.content = context.memory(size, ERASED);
    this.latch = context.memory(pageSize);
    this.latchedPage = context.cell(NO_PAGE);
    this.counter = context.cell();
    this.busyUntilNs = context.cell();
  }

  get address(): number {
    return this.counter.value;
  }

  set address(address: number) {
    this.counter.value = address & (this.content.size - 1);
  }

  get isBusy(): boolean {
    return this.context.timeNs < this.busyUntilNs.value;
  }

  get hasLatchedBytes(): boolean {
    return this.latchedPage.value !== NO_PAGE;
  }

  stayBusy(microseconds: number): void {
    this.busyUntilNs.value = this.context.timeNs + microseconds * NANOSECONDS_PER_MICROSECOND;
  }

  /** Reading runs on through the whole array. */
  readNext(): number {
    return this.content.get(this.address++);
  }

  /** Writing wraps around within the page. */
  latchNext(byte: number): void {
    const { latch, content } = this;
    const offset = this.address % latch.size;
    const page = this.address - offset;
    if (!this.hasLatchedBytes) for (let at = 0; at < latch.size; at++) latch.set(at, content.get(page + at));
    this.latchedPage.value = page;
    latch.set(offset, byte);
    this.address = page + ((offset + 1) % latch.size);
  }

  /** Writes the latched page. `merge` gives a byte's new value. */
  commit(merge: (old: number, latched: number) => number): void {
    const { latch, content } = this;
    const page = this.latchedPage.value;
    for (let at = 0; at < latch.size; at++) content.set(page + at, merge(content.get(page + at), latch.get(at)));
    this.dropLatch();
  }

  dropLatch(): void {
    this.latchedPage.value = NO_PAGE;
  }
}
