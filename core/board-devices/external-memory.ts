import type { Word } from "../memory/cells.js";
import type { PagedBytes } from "../memory/pages.js";
import type { State } from "../memory/state.js";
import type { DeviceMemory } from "./device.js";

/** The content of a memory chip on the board. */
export class ExternalMemory implements DeviceMemory {
  private readonly bytes: PagedBytes;
  /** Only a change of a cell shows that a loop is not idle. */
  private readonly changeCount: Word;

  constructor(
    private readonly state: State,
    readonly size: number,
    initial = 0,
  ) {
    this.bytes = state.paged(size, initial);
    this.changeCount = state.word(0, "board");
  }

  get(index: number): number {
    this.check(index, this.size - 1);
    return this.bytes.get(index);
  }

  set(index: number, byte: number): void {
    if (this.get(index) === (byte & 0xff)) return;
    this.bytes.set(index, byte);
    this.changeCount.value++;
  }

  fill(byte: number, start: number, end: number): void {
    this.check(end, this.size);
    this.check(start, end);
    this.bytes.edit(start, end - start).fill(byte);
    this.changeCount.value++;
  }

  /** Returns to the initial content, as RAM does without power. */
  lose(): void {
    this.state.pages.revert(this.bytes.view().byteOffset, this.size);
  }

  private check(index: number, last: number): void {
    if (index >>> 0 !== index || index > last)
      throw new RangeError(`${index} is outside a memory of ${this.size} bytes`);
  }
}
