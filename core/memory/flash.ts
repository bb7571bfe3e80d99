import type { Part } from "../devices/parts.js";
import { BOOT_FLASH_1, BOOT_FLASH_SIZE, LOWER_BOOT_ALIAS, PROGRAM_FLASH, UPPER_BOOT_ALIAS } from "./address-map.js";
import type { Flag } from "./cells.js";
import { FLASH_STORAGE_SIZE, Layout, MAX_PROGRAM_FLASH_SIZE, PAGE_SIZE, QUAD_SHIFT } from "./layout.js";
import type { PagedBytes, Pages } from "./pages.js";
import type { State } from "./state.js";

const BOOT_REGION_SPACING = UPPER_BOOT_ALIAS - LOWER_BOOT_ALIAS;
const BOOT_REGION_COUNT = 4;

/** What can be amiss with a quad word and its check bits. */
export const Damage = {
  singleBit: 0x01,
  doubleBit: 0x02,
  /** Programmed word by word under dynamic ECC, so without check bits. */
  unchecked: 0x04,
  /** An injected error that nothing has read yet. */
  unmet: 0x08,
  /** The field that tells which injected fault did the damage, if any. */
  cause: 0x70,
} as const;

/**
 * The flash array as the CPU sees it: program flash, the lower boot alias, the upper boot alias. An index is a byte's
 * place in that order. Swapping banks exchanges their contents, so that an address always has the same index.
 */
export class Flash {
  /** Set while boot flash 2 is in the lower alias. */
  readonly bootSwapped: Flag;
  /** Set while program flash bank 2 is in the lower half. */
  readonly programSwapped: Flag;
  /** Decides a read of a damaged quad word: false makes it a bus error. The ECC model sets it. */
  checkDamagedRead: (index: number) => boolean = () => true;

  private readonly content: PagedBytes;
  private readonly damage: PagedBytes;
  private readonly pages: Pages;
  private readonly words: Int32Array;

  constructor(
    state: State,
    private readonly part: Part,
  ) {
    state.bytes.fill(0xff, Layout.flash, Layout.flash + FLASH_STORAGE_SIZE);
    this.content = state.pagedAt(Layout.flash, FLASH_STORAGE_SIZE);
    this.damage = state.pagedAt(Layout.flashDamage, FLASH_STORAGE_SIZE >> QUAD_SHIFT);
    this.pages = state.pages;
    this.words = state.words.subarray(Layout.flash / 4, (Layout.flash + FLASH_STORAGE_SIZE) / 4);
    this.bootSwapped = state.flag("board");
    this.programSwapped = state.flag("board");
  }

  /** The index of a physical address, or -1 outside flash. */
  indexOf(address: number): number {
    if ((address - PROGRAM_FLASH) >>> 0 < this.part.flashSize) return address - PROGRAM_FLASH;
    const region = Math.floor(((address - LOWER_BOOT_ALIAS) >>> 0) / BOOT_REGION_SPACING);
    const offset = address & (BOOT_REGION_SPACING - 1);
    if (region >= BOOT_REGION_COUNT || offset >= BOOT_FLASH_SIZE) return -1;
    const swap = address >= BOOT_FLASH_1 && this.bootSwapped.value ? 1 : 0;
    return MAX_PROGRAM_FLASH_SIZE + ((region & 1) ^ swap) * BOOT_FLASH_SIZE + offset;
  }

  /** The bank, 1 or 2, that holds an index. Each boot flash lies in the bank of its number. */
  bankAt(index: number): number {
    const isSwapped = (index < MAX_PROGRAM_FLASH_SIZE ? this.programSwapped : this.bootSwapped).value;
    return (index !== this.inLowerBank(index)) === isSwapped ? 1 : 2;
  }

  /** The same place in whichever bank is mapped lower. */
  inLowerBank(index: number): number {
    if (index < MAX_PROGRAM_FLASH_SIZE) return index % (this.part.flashSize / 2);
    return MAX_PROGRAM_FLASH_SIZE + ((index - MAX_PROGRAM_FLASH_SIZE) % BOOT_FLASH_SIZE);
  }

  /** Tells whether the word was another before. */
  setWord(index: number, value: number): boolean {
    if (value === this.wordAt(index)) return false;
    this.pages.touch(Layout.flash + index);
    this.words[index >> 2] = value;
    return true;
  }

  wordAt(index: number): number {
    return this.words[index >> 2];
  }

  isBlank(index: number, size: number): boolean {
    for (let at = index; at < index + size; at += 4) if (this.wordAt(at) !== -1) return false;
    return true;
  }

  view(index: number, size: number): Readonly<Uint8Array> {
    return this.content.view(index, size);
  }

  /** A view to write to, at once. */
  edit(index: number, size: number): Uint8Array {
    return this.content.edit(index, size);
  }

  /** The `Damage` bits of a quad word: zero for a sound one. */
  damageAt(index: number): number {
    return this.damage.get(index >> QUAD_SHIFT);
  }

  setDamage(index: number, damage: number): void {
    if (damage === this.damageAt(index)) return;
    // Code that was decoded from the quad word has to be fetched again.
    this.pages.touch(Layout.flash + index);
    this.damage.set(index >> QUAD_SHIFT, damage);
  }

  swapBootFlash(isSwapped: boolean): void {
    if (isSwapped !== this.bootSwapped.value) this.exchange(MAX_PROGRAM_FLASH_SIZE, BOOT_FLASH_SIZE);
    this.bootSwapped.value = isSwapped;
  }

  swapProgramFlash(isSwapped: boolean): void {
    if (isSwapped !== this.programSwapped.value) this.exchange(0, this.part.flashSize / 2);
    this.programSwapped.value = isSwapped;
  }

  /** Exchanges a range with the one after it. Most of both is blank, and blank pages stay out of snapshots. */
  private exchange(start: number, size: number): void {
    for (let lower = start; lower < start + size; lower += PAGE_SIZE) {
      const upper = lower + size;
      if (this.isBlank(lower, PAGE_SIZE) && this.isBlank(upper, PAGE_SIZE)) continue;
      const kept = this.view(lower, PAGE_SIZE).slice();
      this.edit(lower, PAGE_SIZE).set(this.view(upper, PAGE_SIZE));
      this.edit(upper, PAGE_SIZE).set(kept);
    }
    for (let lower = start; lower < start + size; lower += 1 << QUAD_SHIFT) {
      const kept = this.damageAt(lower);
      this.setDamage(lower, this.damageAt(lower + size));
      this.setDamage(lower + size, kept);
    }
  }
}
