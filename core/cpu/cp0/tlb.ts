import { bit, bits, field } from "../../bits.js";
import type { Clock } from "../../clock/clock.js";
import type { Word } from "../../memory/cells.js";
import type { State } from "../../memory/state.js";
import { CpuException, ExceptionCode } from "../exception.js";
import type { AccessKind } from "./fields.js";

export const TLB_ENTRIES = 16;
export const EntryHi = { ASID: bits(7, 0), VPN2: bits(31, 13) } as const;
export const EntryLo = { G: bit(0), V: bit(1), D: bit(2), C: bits(5, 3), PFN: bits(25, 6), XI: bit(30), RI: bit(31) };
export const PageGrain = { IEC: bit(27), XIE: bit(30), RIE: bit(31) } as const;

const BAD_VPN2 = bits(22, 4);
const PROBE_FAILED = bit(31);
const SMALLEST_PAGE_SHIFT = 12;

/** Each entry maps an even and an odd page. */
export class Tlb {
  readonly index: Word;
  readonly wired: Word;
  readonly entryHi: Word;
  readonly entryLo0: Word;
  readonly entryLo1: Word;
  readonly pageMask: Word;
  readonly pageGrain: Word;
  readonly context: Word;

  /** A bit for each entry that has been written since the reset. The others match nothing. */
  private readonly written: Word;
  private readonly tags: Int32Array;
  private readonly masks: Int32Array;
  /** The EntryLo of the even and the odd page of each entry. */
  private readonly pages: Int32Array;

  constructor(
    state: State,
    private readonly clock: Clock,
  ) {
    this.index = state.word();
    this.wired = state.word();
    this.entryHi = state.word();
    this.entryLo0 = state.word();
    this.entryLo1 = state.word();
    this.pageMask = state.word();
    this.pageGrain = state.word();
    this.context = state.word();
    this.written = state.word();
    this.tags = state.wordArray(TLB_ENTRIES);
    this.masks = state.wordArray(TLB_ENTRIES);
    this.pages = state.wordArray(2 * TLB_ENTRIES);
  }

  /** Counts down through the entries that are not wired, one step a cycle. */
  get random(): number {
    return TLB_ENTRIES - 1 - (this.clock.cycles % (TLB_ENTRIES - this.wired.value));
  }

  get asid(): number {
    return this.entryHi.value & EntryHi.ASID;
  }

  /** The physical address, or a `CpuException`. */
  translate(address: number, kind: AccessKind): number {
    const entry = this.find(address);
    const missCode = kind === "store" ? ExceptionCode.tlbStore : ExceptionCode.tlbLoad;
    if (entry < 0) throw new CpuException(missCode, address, true);
    const page = this.pageOf(entry, address);
    if (!(page & EntryLo.V)) throw new CpuException(missCode, address);
    if (kind === "store" && !(page & EntryLo.D)) throw new CpuException(ExceptionCode.tlbModified, address);
    if (kind === "load" && page & EntryLo.RI) throw this.inhibited(ExceptionCode.tlbReadInhibit, address);
    if (kind === "fetch" && page & EntryLo.XI) throw this.inhibited(ExceptionCode.tlbExecuteInhibit, address);
    return this.physical(entry, page, address);
  }

  /** The mapping of a valid page, whatever it permits. */
  probe(address: number): { physical: number; coherency: number } | undefined {
    const entry = this.find(address);
    const page = entry < 0 ? 0 : this.pageOf(entry, address);
    if (!(page & EntryLo.V)) return undefined;
    return { physical: this.physical(entry, page, address), coherency: field(page, EntryLo.C) };
  }

  /** Prepares the registers with which a handler mends a TLB exception. */
  noteFault(address: number): void {
    this.entryHi.value = (address & EntryHi.VPN2) | this.asid;
    this.context.setField(BAD_VPN2, field(address, EntryHi.VPN2));
  }

  /** `tlbp` */
  search(): void {
    const entry = this.find(this.entryHi.value);
    this.index.value = entry < 0 ? this.index.value | PROBE_FAILED : entry;
  }

  /** `tlbr` */
  read(): void {
    const entry = this.index.value & (TLB_ENTRIES - 1);
    this.entryHi.value = this.tags[entry];
    this.pageMask.value = this.masks[entry];
    this.entryLo0.value = this.pages[2 * entry];
    this.entryLo1.value = this.pages[2 * entry + 1];
  }

  /** `tlbwi` and `tlbwr`. An entry that would overlap another is refused with a machine check. */
  write(index: number): void {
    const entry = index & (TLB_ENTRIES - 1);
    const mask = this.pageMask.value;
    const global = this.entryLo0.value & this.entryLo1.value & EntryLo.G;
    for (let other = 0; other < TLB_ENTRIES; other++) {
      const overlaps = other !== entry && this.matches(other, this.entryHi.value, mask, global !== 0);
      if (overlaps) throw new CpuException(ExceptionCode.machineCheck);
    }
    this.written.turn(bit(entry), true);
    this.tags[entry] = this.entryHi.value & ~mask;
    this.masks[entry] = mask;
    this.pages[2 * entry] = (this.entryLo0.value & ~EntryLo.G) | global;
    this.pages[2 * entry + 1] = (this.entryLo1.value & ~EntryLo.G) | global;
  }

  private find(address: number): number {
    for (let entry = 0; entry < TLB_ENTRIES; entry++) if (this.matches(entry, address, 0, false)) return entry;
    return -1;
  }

  private matches(entry: number, address: number, mask: number, isGlobal: boolean): boolean {
    const tag = this.tags[entry];
    if (!this.written.has(bit(entry)) || (tag ^ address) & EntryHi.VPN2 & ~(this.masks[entry] | mask)) return false;
    return isGlobal || (this.pages[2 * entry] & EntryLo.G) !== 0 || (tag & EntryHi.ASID) === this.asid;
  }

  private offsetMask(entry: number): number {
    return (this.masks[entry] | ~EntryHi.VPN2) >>> 1;
  }

  private pageOf(entry: number, address: number): number {
    return this.pages[2 * entry + (address & (this.offsetMask(entry) + 1) ? 1 : 0)];
  }

  private physical(entry: number, page: number, address: number): number {
    const offsetMask = this.offsetMask(entry);
    return ((field(page, EntryLo.PFN) << SMALLEST_PAGE_SHIFT) & ~offsetMask) | (address & offsetMask);
  }

  private inhibited(ownCode: ExceptionCode, address: number): CpuException {
    return new CpuException(this.pageGrain.has(PageGrain.IEC) ? ownCode : ExceptionCode.tlbLoad, address);
  }
}
