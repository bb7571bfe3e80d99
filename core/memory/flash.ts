import type { Part } from "../devices/parts.js";
import { BOOT_FLASH_1, BOOT_FLASH_SIZE, LOWER_BOOT_ALIAS, PROGRAM_FLASH, UPPER_BOOT_ALIAS } from "./address-map.js";
import type { Flag } from "./cells.js";
import { FLASH_STORAGE_SIZE, Layout, MAX_PROGRAM_FLASH_SIZE, QUAD_SHIFT } from "./layout.js";
import type { PagedBytes, Pages } from "./pages.js";
import type { State } from "./state.js";

const BOOT_REGION_SPACING = UPPER_BOOT_ALIAS - LOWER_BOOT_ALIAS;
const BOOT_REGION_COUNT = 4;

/**
 * The flash array as the CPU sees it: program flash, the lower boot alias, the upper boot alias. An index is a byte's
 * place in that order. Swapping banks exchanges their contents, so that an address always has the same index.
 */
export class Flash {
  /** Set while boot flash 2 is in the lower alias. */
  readonly bootSwapped: Flag;
  /** Decides a read of a damaged quad word: false makes it a bus error. The ECC model sets it. */
  checkDamagedRead: (index: number) => boolean = () => true;

  private readonly content: PagedBytes;
  private readonly damage: PagedBytes;
  private readonly pages: Pages;

  constructor(
    state: State,
    private readonly part: Part,
  ) {
    state.bytes.fill(0xff, Layout.flash, Layout.flash + FLASH_STORAGE_SIZE);
    this.content = state.pagedAt(Layout.flash, FLASH_STORAGE_SIZE);
    this.damage = state.pagedAt(Layout.flashDamage, FLASH_STORAGE_SIZE >> QUAD_SHIFT);
    this.pages = state.pages;
    this.bootSwapped = state.flag("board");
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

  view(index: number, size: number): Readonly<Uint8Array> {
    return this.content.view(index, size);
  }

  /** A view to write to, at once. */
  edit(index: number, size: number): Uint8Array {
    return this.content.edit(index, size);
  }

  /** Zero for a sound quad word; the ECC model gives other values their meaning. */
  damageAt(index: number): number {
    return this.damage.get(index >> QUAD_SHIFT);
  }

  setDamage(index: number, damage: number): void {
    if (damage === this.damageAt(index)) return;
    // Code that was decoded from the quad word has to be fetched again.
    this.pages.touch(Layout.flash + index);
    this.damage.set(index >> QUAD_SHIFT, damage);
  }
}
