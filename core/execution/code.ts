import type { Chip } from "../chip.js";
import { Edge } from "../coverage.js";
import { decode } from "../cpu/decode.js";
import { CpuException, ExceptionCode } from "../cpu/exception.js";
import { instructionSize } from "../cpu/instruction-bits.js";
import { BOOT_FLASH_1, isUnmapped, toPhysical } from "../memory/address-map.js";
import { Layout, PAGE_SHIFT } from "../memory/layout.js";
import { Signal } from "../signal.js";
import { type Hook, Site } from "./site.js";

/** Compiling a region again costs about as much as this many stops. */
const MAX_NEEDLESS_STOPS = 50_000;

/** Decoded instructions by address, kept true to memory as code is copied, programmed and restored. */
export class Code {
  /** What was built on this site no longer holds. */
  readonly siteChanged = new Signal<[site: Site]>();
  readonly hookAdded = new Signal();

  private readonly sites = new Map<number, Site>();
  private readonly sitesOnPage = new Map<number, Site[]>();
  private readonly touchedPages = new Set<number>();
  /** An empty list marks a stop that is kept, as hooks often return and compiling anew is slow. */
  private readonly hooks = new Map<number, readonly Hook[]>();
  private readonly idleCountdowns = new Map<number, number>();

  constructor(private readonly chip: Chip) {
    chip.state.pages.codeTouched.listen((page) => {
      this.touchedPages.add(page);
      chip.scheduler.endSlice();
    });
  }

  /** The instruction that the CPU gets from `pc`. Throws the `CpuException` of a failed fetch. */
  fetch(pc: number): Site {
    const site = this.chip.cpu.cp0.needsInterpreter ? undefined : this.peek(pc);
    return site ?? this.fetchOverBus(pc);
  }

  /** The instruction at `pc`, if fetching it in kernel mode can neither fail nor have an effect. */
  peek(pc: number): Site | undefined {
    return this.sites.get(pc) ?? this.decodeAndKeep(pc);
  }

  /** Hooks every alias of an address. Returns the function that removes the hook. */
  addHook(address: number, hook: Hook): () => void {
    const key = hookKey(address);
    this.setHooks(key, [...(this.hooks.get(key) ?? []), hook]);
    this.hookAdded.emit();
    return () => {
      const hooks = this.hooks.get(key);
      if (hooks?.includes(hook))
        this.setHooks(
          key,
          hooks.filter((other) => other !== hook),
        );
    };
  }

  /** Compiled code has stopped at a site that no longer has hooks. */
  noteNeedlessStop(site: Site): void {
    if (++site.needlessStops < MAX_NEEDLESS_STOPS) return;
    this.hooks.delete(hookKey(site.pc));
    for (const alias of this.sitesAt(hookKey(site.pc))) this.drop(alias);
  }

  /** From now on, compiled code counts down this word at the site, and returns to the host when it runs out. */
  markIdleLoop(head: Site, countdown: number): void {
    this.idleCountdowns.set(head.pc, countdown);
    this.drop(head);
  }

  /** Drops the sites whose memory has changed. Only between slices. */
  revalidate(): void {
    if (this.touchedPages.size === 0) return;
    for (const page of this.touchedPages) {
      const sites = this.sitesOnPage.get(page) ?? [];
      for (const site of sites) if (!this.matchesMemory(site)) this.drop(site);
      const kept = sites.filter((site) => site.isValid);
      this.sitesOnPage.set(page, kept);
      this.chip.state.pages.setHoldsCode(page, kept.length > 0);
    }
    this.touchedPages.clear();
  }

  private setHooks(key: number, hooks: readonly Hook[]): void {
    this.hooks.set(key, hooks);
    for (const site of this.sitesAt(key)) {
      if (site.isStop) this.attachHooks(site);
      else this.drop(site);
    }
    this.chip.scheduler.endSlice();
  }

  private attachHooks(site: Site): void {
    const hooks = this.hooks.get(hookKey(site.pc));
    site.isStop = hooks !== undefined;
    site.hooks = hooks?.length ? hooks : undefined;
    site.needlessStops = 0;
  }

  private sitesAt(key: number): Site[] {
    const page = this.chip.bus.offsetOf(key) >> PAGE_SHIFT;
    // Dropped sites would pile up on a page that is hooked often and never written.
    const sites = this.sitesOnPage.get(page)?.filter((site) => site.isValid) ?? [];
    this.sitesOnPage.set(page, sites);
    return sites.filter((site) => hookKey(site.pc) === key);
  }

  private drop(site: Site): void {
    if (!site.isValid) return;
    site.isValid = false;
    this.sites.delete(site.pc);
    this.siteChanged.emit(site);
    this.chip.scheduler.endSlice();
  }

  private decodeAndKeep(pc: number): Site | undefined {
    if (!isUnmapped(pc) || (pc & 3) === 2) return undefined;
    const { halves } = this.chip.state;
    const address = toPhysical(pc) & ~1;
    const firstOffset = this.offsetOfPlainCode(address);
    if (firstOffset < 0) return undefined;
    const lastOffset = this.offsetOfPlainCode(address + instructionSize(pc, halves[firstOffset >> 1]) - 2);
    if (lastOffset < 0) return undefined;

    const site = this.createSite(pc, halves[firstOffset >> 1], halves[lastOffset >> 1], firstOffset, lastOffset);
    this.sites.set(pc, site);
    for (const page of new Set([firstOffset >> PAGE_SHIFT, lastOffset >> PAGE_SHIFT])) {
      const sites = this.sitesOnPage.get(page) ?? [];
      sites.push(site);
      this.sitesOnPage.set(page, sites);
      this.chip.state.pages.setHoldsCode(page, true);
    }
    return site;
  }

  /** Boot flash 1 and 2 by their own addresses move when the banks are swapped, so code there is not kept. */
  private offsetOfPlainCode(address: number): number {
    const offset = address < BOOT_FLASH_1 ? this.chip.bus.offsetOf(address) : -1;
    return offset >= 0 && this.isSound(offset) ? offset : -1;
  }

  private isSound(offset: number): boolean {
    return offset < Layout.flash || this.chip.flash.damageAt(offset - Layout.flash) === 0;
  }

  private matchesMemory({ firstOffset, lastOffset, encoding }: Site): boolean {
    const { halves } = this.chip.state;
    const present = (halves[firstOffset >> 1] << 16) | halves[lastOffset >> 1];
    return present === encoding && this.isSound(firstOffset) && this.isSound(lastOffset);
  }

  private fetchOverBus(pc: number): Site {
    if ((pc & 3) === 2) throw new CpuException(ExceptionCode.addressLoad, pc);
    const address = pc & ~1;
    const word = this.fetchWord(address);
    const first = address & 2 ? word >>> 16 : word & 0xffff;
    if (instructionSize(pc, first) === 2) return this.createSite(pc, first, first, -1, -1);
    return this.createSite(pc, first, address & 2 ? this.fetchWord(address + 2) & 0xffff : word >>> 16, -1, -1);
  }

  private fetchWord(address: number): number {
    const { bus, cpu } = this.chip;
    const physical = cpu.cp0.translate(address | 0, "fetch") & ~3;
    const word = bus.isRegister(physical) ? undefined : bus.read(physical, 4);
    if (word === undefined) throw new CpuException(ExceptionCode.busFetch, address);
    return word;
  }

  private createSite(pc: number, first: number, last: number, firstOffset: number, lastOffset: number): Site {
    const { coverage, part } = this.chip;
    const site = new Site(pc, decode(pc, first, last, part.family), firstOffset, lastOffset, (first << 16) | last);
    this.attachHooks(site);
    site.idleCountdown = this.idleCountdowns.get(pc) ?? 0;
    if (site.instruction.flow === "branch") {
      site.takenCounter = coverage.counterFor(pc, Edge.taken);
      site.notTakenCounter = coverage.counterFor(pc, Edge.notTaken);
    }
    return site;
  }
}

function hookKey(address: number): number {
  return toPhysical(address | 0) & ~1;
}
