import { InputError } from "../input-error.js";
import { Fifo, Flag, Real, Word } from "./cells.js";
import { CpuWord, Layout, MEMORY_SIZE, PAGE_SIZE } from "./layout.js";
import { PagedBytes, Pages, type PageTable } from "./pages.js";

/**
 * When a cell returns to its initial value: at every `reset`, when `power` is lost, or never, as it is part of the
 * `board`. An `observer` cell belongs to a detector: it is in snapshots, but in no hash, and no reset clears it.
 */
export type Lifetime = "reset" | "power" | "board" | "observer";

/** The whole machine at one moment. It is good for the machine that it was taken from. */
export interface Snapshot {
  readonly chipCells: Uint8Array;
  readonly observerCells: Uint8Array;
  readonly observerValues: readonly unknown[];
  readonly pages: PageTable;
}

const WASM_PAGE_SIZE = 65536;

/** The linear memory that holds all machine state. Everything is allocated before the first snapshot. */
export class State {
  readonly memory = new WebAssembly.Memory({
    initial: this.size / WASM_PAGE_SIZE,
    maximum: this.size / WASM_PAGE_SIZE,
  });
  readonly bytes = new Uint8Array(this.memory.buffer);
  readonly halves = new Uint16Array(this.memory.buffer);
  readonly words = new Int32Array(this.memory.buffer);
  readonly reals = new Float64Array(this.memory.buffer);
  readonly pages = new Pages(this.bytes);

  private observerValues: readonly unknown[] = [];
  private chipCellsEnd: number = CpuWord.count;
  private observerCellsEnd = Layout.observerCells / 4;
  private pagesEnd = Layout.devicePages;
  /** Pairs of a word's index and its initial value. */
  private readonly initial = { reset: [] as number[], power: [] as number[] };

  constructor(private readonly size = MEMORY_SIZE) {}

  /** The number of words, from index 0, that the chip's cells take. */
  get chipCellCount(): number {
    return this.chipCellsEnd;
  }

  word(initial = 0, lifetime: Lifetime = "reset"): Word {
    return new Word(this.words, this.wordArray(1, lifetime, initial).byteOffset / 4);
  }

  flag(lifetime: Lifetime = "reset"): Flag {
    return new Flag(this.word(0, lifetime));
  }

  real(initial = 0, lifetime: Lifetime = "reset"): Real {
    return new Real(this.reals, this.realArray(1, lifetime, initial).byteOffset / 8);
  }

  fifo(capacity: number): Fifo {
    return new Fifo(this.wordArray(capacity), this.word());
  }

  wordArray(length: number, lifetime: Lifetime = "reset", initial = 0): Int32Array {
    const start = this.allocate(length, 1, lifetime);
    const array = this.words.subarray(start, start + length).fill(initial);
    this.rememberInitial(start, length, lifetime);
    return array;
  }

  realArray(length: number, lifetime: Lifetime = "reset", initial = 0): Float64Array {
    const start = this.allocate(2 * length, 2, lifetime);
    const array = this.reals.subarray(start / 2, start / 2 + length).fill(initial);
    this.rememberInitial(start, 2 * length, lifetime);
    return array;
  }

  /** Like an observer cell, for what has no fixed size. Snapshots share the value, so it must never be changed. */
  observerValue<Value>(initial: Value): { get(): Value; set(value: Value): void } {
    const index = this.observerValues.length;
    this.observerValues = [...this.observerValues, initial];
    return {
      get: () => this.observerValues[index] as Value,
      set: (value) => {
        this.observerValues = this.observerValues.with(index, value);
      },
    };
  }

  /** For state of more than a few hundred bytes. No reset clears it. */
  paged(size: number, initial = 0): PagedBytes {
    const start = this.pagesEnd;
    this.pagesEnd += Math.ceil(size / PAGE_SIZE) * PAGE_SIZE;
    if (this.pagesEnd > this.size) throw new InputError("the board's memories are too large: 48 MB fit in all");
    if (initial !== 0) this.bytes.fill(initial, start, start + size);
    return this.pagedAt(start, size);
  }

  pagedAt(offset: number, size: number): PagedBytes {
    return new PagedBytes(this.bytes.subarray(offset, offset + size), this.pages);
  }

  /** Gives the cells of one lifetime their initial values. */
  initialize(lifetime: "reset" | "power"): void {
    const pairs = this.initial[lifetime];
    for (let at = 0; at < pairs.length; at += 2) this.words[pairs[at]] = pairs[at + 1];
  }

  snapshot(): Snapshot {
    return {
      chipCells: this.bytes.slice(0, 4 * this.chipCellsEnd),
      observerCells: this.bytes.slice(Layout.observerCells, 4 * this.observerCellsEnd),
      observerValues: this.observerValues,
      pages: this.pages.save(),
    };
  }

  restore(snapshot: Snapshot): void {
    this.bytes.set(snapshot.chipCells, 0);
    this.bytes.set(snapshot.observerCells, Layout.observerCells);
    this.observerValues = snapshot.observerValues;
    this.pages.restore(snapshot.pages);
  }

  /** 64 bits in hexadecimal that tell states apart. Not cryptographic. */
  hash(): string {
    let [low, high] = [0x811c9dc5, 0x27d4eb2f];
    for (const words of [
      this.words.subarray(0, this.chipCellsEnd),
      this.words.subarray(Layout.ram / 4, this.pagesEnd / 4),
    ]) {
      for (let index = 0; index < words.length; index++) {
        low = Math.imul(low ^ words[index], 0x9e3779b1);
        low ^= low >>> 15;
        high = Math.imul(high ^ (high >>> 13), 0x85ebca6b) + low;
      }
    }
    return [high, low].map((half) => (half >>> 0).toString(16).padStart(8, "0")).join("");
  }

  private allocate(count: number, alignment: number, lifetime: Lifetime): number {
    const isObserver = lifetime === "observer";
    const start = Math.ceil((isObserver ? this.observerCellsEnd : this.chipCellsEnd) / alignment) * alignment;
    if (4 * (start + count) > (isObserver ? Layout.control : Layout.observerCells)) {
      throw new RangeError("out of state cells: large state belongs in paged()");
    }
    if (isObserver) this.observerCellsEnd = start + count;
    else this.chipCellsEnd = start + count;
    return start;
  }

  private rememberInitial(start: number, count: number, lifetime: Lifetime): void {
    if (lifetime !== "reset" && lifetime !== "power") return;
    for (let index = start; index < start + count; index++) this.initial[lifetime].push(index, this.words[index]);
  }
}
