// The system coprocessor: modes, address translation, exceptions and interrupts (data sheet, sections 3 and 7).

import type { Clocks } from "../clock/clocks.js";
import type { Scheduler } from "../clock/scheduler.js";
import type { Part } from "../devices/parts.js";
import { isUnmapped, KSEG1, RESET_VECTOR, toPhysical } from "../memory/address-map.js";
import type { Bus } from "../memory/bus.js";
import type { Flag, Word } from "../memory/cells.js";
import { CpuWord } from "../memory/layout.js";
import type { State } from "../memory/state.js";
import type { Notices } from "../notices.js";
import { Signal } from "../signal.js";
import type { Signals } from "../signals.js";
import { CoreTimer } from "./cp0/core-timer.js";
import { type AccessKind, Cause, Config, Config3, SrsCtl, Status } from "./cp0/fields.js";
import { ShadowSets } from "./cp0/shadow-sets.js";
import { Tlb } from "./cp0/tlb.js";
import { Watchpoints } from "./cp0/watchpoints.js";
import { CpuException, ExceptionCode, isAddressError, isTlbFault } from "./exception.js";

export { Cause, Status };

const BOOT_EXCEPTION_BASE = 0xbfc00200 | 0;
const REFILL_OFFSET = 0;
const GENERAL_OFFSET = 0x180;
const SINGLE_VECTOR_OFFSET = 0x200;
const CORE_TIMER_VECTOR = 0;
const CONFIG = 0x80240482;
const CONFIG3 = { EC: 0x8022bd68, EF: 0x80a2bd68 };
const LLADDR_SHIFT = 4;
const IN_HANDLER = Status.EXL | Status.ERL;

/** `write-through` allocates a line when a store misses; `write-around` does not. */
export type CachePolicy = "uncached" | "write-back" | "write-through" | "write-around";

/** By coherency attribute. The core takes 7 for uncached, and the other reserved ones for write-back. */
const CACHE_POLICIES: readonly CachePolicy[] = [
  "write-around",
  "write-through",
  "uncached",
  "write-back",
  "write-back",
  "write-back",
  "write-back",
  "uncached",
];

export interface Cp0Surroundings {
  readonly part: Part;
  readonly state: State;
  readonly scheduler: Scheduler;
  readonly clocks: Clocks;
  readonly bus: Bus;
  readonly notices: Notices;
  readonly signals: Signals;
}

/** The CPU's view of the interrupt controller. */
export interface InterruptInput {
  /** Of the most urgent request; zero without one. */
  readonly priority: number;
  /** Tells the controller that the CPU takes that request. */
  acknowledge(): { readonly vector: number; readonly offset: number; readonly shadowSet: number };
  isEnabled(vector: number): boolean;
}

export class Cp0 {
  readonly status: Word;
  readonly cause: Word;
  readonly epc: Word;
  readonly errorEpc: Word;
  readonly nestedEpc: Word;
  readonly nestedExc: Word;
  readonly badVAddr: Word;
  readonly ebase: Word;
  readonly intCtl: Word;
  readonly srsCtl: Word;
  readonly config: Word;
  readonly config3: Word;
  readonly llAddr: Word;
  readonly tlb: Tlb;
  readonly coreTimer: CoreTimer;
  readonly shadowSets: ShadowSets;
  readonly watchpoints: Watchpoints;
  /** Set by `ll`; `sc` stores only while it is. */
  readonly isLinked: Flag;
  /** Set from `wait` until an interrupt, NMI or reset. */
  readonly waiting: Flag;
  /** `waiting` has changed. */
  readonly waitingChanged = new Signal();
  /** The core's own requests have changed: the timer (0) and the two software interrupts (1 and 2). */
  readonly coreInterrupt = new Signal<[vector: number, requested: boolean]>();
  /** For the rest of the core: an exception or interrupt is about to be entered; an interrupt has been. */
  readonly entering = new Signal<[code: ExceptionCode]>();
  readonly interruptEntered = new Signal();
  /** The interrupt controller connects itself here. */
  interruptInput: InterruptInput | undefined;

  private readonly words: Int32Array;
  private readonly scheduler: Scheduler;
  private readonly signals: Signals;
  private readonly nmiPending: Flag;

  constructor(surroundings: Cp0Surroundings) {
    const { state, part, clocks } = surroundings;
    this.words = state.words;
    this.scheduler = surroundings.scheduler;
    this.signals = surroundings.signals;
    this.status = state.word(Status.BEV | Status.ERL);
    this.cause = state.word();
    this.epc = state.word();
    this.errorEpc = state.word();
    this.nestedEpc = state.word();
    this.nestedExc = state.word();
    this.badVAddr = state.word();
    this.ebase = state.word(0x80000000);
    this.intCtl = state.word();
    this.config = state.word(CONFIG);
    this.config3 = state.word(CONFIG3[part.family]);
    this.llAddr = state.word();
    this.isLinked = state.flag();
    this.waiting = state.flag();
    this.nmiPending = state.flag();
    this.watchpoints = new Watchpoints(state);
    this.tlb = new Tlb(state, clocks.pbclk7);
    this.shadowSets = new ShadowSets(state);
    this.srsCtl = this.shadowSets.srsCtl;
    this.coreTimer = new CoreTimer(surroundings, {
      request: (requested) => {
        this.cause.turn(Cause.TI, requested);
        this.coreInterrupt.emit(CORE_TIMER_VECTOR, requested);
      },
      isEnabled: () => this.interruptInput?.isEnabled(CORE_TIMER_VECTOR) ?? false,
    });
  }

  /** True in user mode and while a watch register is set: compiled code and idle skipping check for neither. */
  get needsInterpreter(): boolean {
    return this.isUserMode || this.watchpoints.isAnySet.value;
  }

  /** Whether privileged instructions may run. */
  get isAccessible(): boolean {
    return !this.isUserMode || this.status.has(Status.CU0);
  }

  /** Needed by `lbux`, `lhx`, `lwx`, every instruction on accumulators 1 to 3, and the rest of the DSP ASE. */
  get isDspEnabled(): boolean {
    return this.status.has(Status.MX);
  }

  /** Whether an NMI, a deferred watch exception or an enabled interrupt is waiting to be taken. */
  get isInterruptDue(): boolean {
    if (this.nmiPending.value) return true;
    if (this.status.has(IN_HANDLER)) return false;
    return this.cause.has(Cause.WP) || (this.status.has(Status.IE) && this.isRequestAboveLevel);
  }

  /** Starts at the reset vector, in the ISA that DEVCFG0.BOOTISA names. The cells have been initialized. */
  boot(microMips: boolean): void {
    this.config3.turn(Config3.BOOTS_MICROMIPS | Config3.ISAONEXC, microMips);
    this.coreTimer.count = 0;
    this.words.fill(0, 0, CpuWord.count);
    this.jumpTo(RESET_VECTOR, microMips);
  }

  requireKernel(): void {
    if (!this.isAccessible) throw new CpuException(ExceptionCode.coprocessorUnusable, 0);
  }

  requireFpu(): void {
    if (!this.status.has(Status.CU1)) throw new CpuException(ExceptionCode.coprocessorUnusable, 1);
  }

  requireDsp(): void {
    if (!this.isDspEnabled) throw new CpuException(ExceptionCode.dspDisabled);
  }

  /** The physical address, or a `CpuException`. */
  translate(address: number, kind: AccessKind): number {
    if (this.needsInterpreter) this.checkAccess(address, kind);
    return this.bypassesTlb(address) ? toPhysical(address) : this.tlb.translate(address, kind);
  }

  /** The physical address, if there is one. It has no effect. */
  probe(address: number): number | undefined {
    return this.bypassesTlb(address) ? toPhysical(address) : this.tlb.probe(address)?.physical;
  }

  /** How the caches treat a virtual address: by Config.K0 in KSEG0, by its TLB entry where it is mapped. */
  cachePolicyOf(address: number): CachePolicy {
    if (isUnmapped(address) && (address | 0) < KSEG1) return CACHE_POLICIES[this.config.field(Config.K0)];
    const page = this.bypassesTlb(address) ? undefined : this.tlb.probe(address);
    return page ? CACHE_POLICIES[page.coherency] : "uncached";
  }

  /** `ll` has read this address. */
  link(address: number): void {
    this.isLinked.value = true;
    this.llAddr.value = (this.probe(address) ?? 0) >>> LLADDR_SHIFT;
  }

  requestNmi(): void {
    this.nmiPending.value = true;
    this.interruptsChanged();
  }

  /** Must follow every change to Status or to the interrupt controller's request. */
  interruptsChanged(): void {
    if (this.waiting.value && this.endsWait) this.setWaiting(false);
    if (this.isInterruptDue || this.needsInterpreter) this.scheduler.endSlice();
  }

  /** Enters the NMI, deferred watch exception or interrupt that is due. Never in a delay slot. */
  takeInterrupt(): void {
    if (this.nmiPending.value) this.takeNmi();
    else if (this.cause.has(Cause.WP)) this.takeException(new CpuException(ExceptionCode.watch));
    else if (this.interruptInput) this.takeRequest(this.interruptInput);
  }

  takeException({ code, detail, isRefill }: CpuException): void {
    this.signals.exception.emit(code, detail);
    if (isAddressError(code) || isTlbFault(code)) this.badVAddr.value = detail;
    if (isTlbFault(code)) this.tlb.noteFault(detail);
    if (code === ExceptionCode.machineCheck) this.status.turn(Status.TS, true);
    this.cause.setField(Cause.CE, code === ExceptionCode.coprocessorUnusable ? detail : 0);
    const offset = isRefill && !this.status.has(Status.EXL) ? REFILL_OFFSET : GENERAL_OFFSET;
    this.enter(code, offset, this.srsCtl.field(SrsCtl.ESS));
  }

  /** `eret`. Returns where to go on. */
  returnFromException(): number {
    const isError = this.status.has(Status.ERL);
    const resumeAt = isError ? this.errorEpc.value : this.epc.value;
    this.status.turn(isError ? Status.ERL : Status.EXL, false);
    if (!isError && !this.status.has(Status.BEV)) this.shadowSets.leave();
    this.isLinked.value = false;
    this.interruptsChanged();
    this.signals.exceptionReturn.emit(resumeAt);
    return resumeAt;
  }

  /** A request above the present level ends the wait even while interrupts are disabled (Config7.WII). */
  wait(): void {
    if (!this.endsWait) this.setWaiting(true);
  }

  setWaiting(waiting: boolean): void {
    this.waiting.value = waiting;
    this.scheduler.endSlice();
    this.waitingChanged.emit();
  }

  private get isUserMode(): boolean {
    return (this.status.value & (Status.UM | IN_HANDLER)) === Status.UM;
  }

  private get endsWait(): boolean {
    return this.nmiPending.value || this.isRequestAboveLevel;
  }

  private get isRequestAboveLevel(): boolean {
    return (this.interruptInput?.priority ?? 0) > this.status.field(Status.IPL) && !this.status.has(Status.IPL7);
  }

  /** While Status.ERL is set, the user segment is physical memory. */
  private bypassesTlb(address: number): boolean {
    return isUnmapped(address) || ((address | 0) >= 0 && this.status.has(Status.ERL));
  }

  private checkAccess(address: number, kind: AccessKind): void {
    if (this.watchpoints.check(address, kind, this.tlb.asid)) {
      if (!this.status.has(IN_HANDLER)) throw new CpuException(ExceptionCode.watch, address);
      this.cause.turn(Cause.WP, true);
    }
    if (this.isUserMode && address < 0) {
      throw new CpuException(kind === "store" ? ExceptionCode.addressStore : ExceptionCode.addressLoad, address);
    }
  }

  private takeRequest(input: InterruptInput): void {
    const { priority } = input;
    const { vector, offset, shadowSet } = input.acknowledge();
    this.signals.interrupt.emit(vector);
    this.cause.setField(Cause.RIPL, priority);
    this.srsCtl.setField(SrsCtl.EICSS, shadowSet);
    if (!this.cause.has(Cause.IV)) this.enter(ExceptionCode.interrupt, GENERAL_OFFSET, this.srsCtl.field(SrsCtl.ESS));
    else this.enter(ExceptionCode.interrupt, this.status.has(Status.BEV) ? SINGLE_VECTOR_OFFSET : offset, shadowSet);
    this.interruptEntered.emit();
  }

  private takeNmi(): void {
    this.signals.nmi.emit();
    this.nmiPending.value = false;
    this.errorEpc.value = this.words[CpuWord.pc];
    this.status.value = (this.status.value & ~(Status.SR | Status.TS)) | Status.BEV | Status.NMI | Status.ERL;
    this.jumpTo(RESET_VECTOR, this.config3.has(Config3.BOOTS_MICROMIPS));
  }

  private enter(code: ExceptionCode, offset: number, shadowSet: number): void {
    this.entering.emit(code);
    const bootVectors = this.status.has(Status.BEV);
    const branchSize = this.words[CpuWord.branchSize];
    this.nestedEpc.value = this.words[CpuWord.pc] - branchSize;
    this.nestedExc.value = this.status.value & IN_HANDLER;
    if (!this.status.has(Status.EXL)) {
      this.epc.value = this.nestedEpc.value;
      this.cause.turn(Cause.BD, branchSize !== 0);
      if (!bootVectors) this.shadowSets.enter(shadowSet);
    }
    this.cause.setField(Cause.EXCCODE, code);
    this.status.turn(Status.EXL, true);
    this.jumpTo((bootVectors ? BOOT_EXCEPTION_BASE : this.ebase.value) + offset, this.config3.has(Config3.ISAONEXC));
  }

  private jumpTo(vector: number, microMips: boolean): void {
    this.words[CpuWord.pc] = vector | (microMips ? 1 : 0);
    this.words[CpuWord.branchSize] = 0;
    this.words[CpuWord.branchTarget] = 0;
  }
}
