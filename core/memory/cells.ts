import { field, withField } from "../bits.js";

/** 32 bits of machine state. */
export class Word {
  constructor(
    private readonly words: Int32Array,
    readonly index: number,
  ) {}

  /** Signed, like the result of JavaScript's bit operators. */
  get value(): number {
    return this.words[this.index];
  }

  set value(value: number) {
    this.words[this.index] = value;
  }

  /** Whether any bit of `mask` is set. */
  has(mask: number): boolean {
    return (this.words[this.index] & mask) !== 0;
  }

  turn(mask: number, on: boolean): void {
    if (on) this.words[this.index] |= mask;
    else this.words[this.index] &= ~mask;
  }

  field(mask: number): number {
    return field(this.words[this.index], mask);
  }

  setField(mask: number, content: number): void {
    this.words[this.index] = withField(this.words[this.index], mask, content);
  }
}

/** A boolean of machine state. */
export class Flag {
  constructor(private readonly word: Word) {}

  get value(): boolean {
    return this.word.value !== 0;
  }

  set value(value: boolean) {
    this.word.value = value ? 1 : 0;
  }
}

/** A double of machine state, for times and for counts beyond 32 bits. */
export class Real {
  constructor(
    private readonly reals: Float64Array,
    readonly index: number,
  ) {}

  get value(): number {
    return this.reals[this.index];
  }

  set value(value: number) {
    this.reals[this.index] = value;
  }
}

/** A queue of words. Its head stays in place, so that equal contents are equal bytes. */
export class Fifo {
  constructor(
    private readonly slots: Int32Array,
    private readonly count: Word,
  ) {}

  get length(): number {
    return this.count.value;
  }

  get isEmpty(): boolean {
    return this.count.value === 0;
  }

  get isFull(): boolean {
    return this.count.value === this.slots.length;
  }

  /** Zero when empty. */
  get head(): number {
    return this.slots[0];
  }

  /** A full queue drops the value. */
  push(value: number): void {
    if (!this.isFull) this.slots[this.count.value++] = value;
  }

  shift(): number {
    const { slots, head } = this;
    if (this.isEmpty) return head;
    const last = --this.count.value;
    for (let slot = 0; slot < last; slot++) slots[slot] = slots[slot + 1];
    slots[last] = 0;
    return head;
  }

  clear(): void {
    this.slots.fill(0);
    this.count.value = 0;
  }
}
