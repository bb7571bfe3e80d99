// The system coprocessor: modes, exceptions, interrupts and shadow register sets (data sheet, sections 3 and 7).

import { bit, bits } from "../bits.js";
import type { Scheduler } from "../clock/scheduler.js";
import { isUnmapped, RESET_VECTOR, toPhysical } from "../memory/address-map.js";
import type { Flag, Word } from "../memory/cells.js";
import { CpuWord } from "../memory/layout.js";
import type { State } from "../memory/state.js";
import { Signal } from "../signal.js";
import type { Signals } from "../signals.js";
import { CpuException, ExceptionCode } from "./exception.js";

export const Status = {
  IE: bit(0),
  EXL: bit(1),
  ERL: bit(2),
  UM: bit(4),
  IPL: bits(16, 10),
  NMI: bit(19),
  SR: bit(20),
  BEV: bit(22),
} as const;
export const Cause = { EXCCODE: bits(6, 2), RIPL: bits(17, 10), IV: bit(23), CE: bits(29, 28), BD: bit(31) } as const;
const SrsCtl = { CSS: bits(3, 0), PSS: bits(9, 6), ESS: bits(15, 12), EICSS: bits(21, 18) } as const;

const BOOT_EXCEPTION_BASE = 0xbfc00200 | 0;
const GENERAL_OFFSET = 0x180;
const SINGLE_VECTOR_OFFSET = 0x200;
const REGISTER_SETS = 8;

export type AccessKind = "fetch" | "load" | "store";

/** The CPU's view of the interrupt controller. */
export interface InterruptInput {
  /** Of the most urgent request; zero without one. */
  readonly priority: number;
  /** Tells the controller that the CPU takes that request. */
  acknowledge(): { readonly vector: number; readonly offset: number; readonly shadowSet: number };
}

export class Cp0 {
  readonly status: Word;
  readonly cause: Word;
  readonly epc: Word;
  readonly errorEpc: Word;
  readonly ebase: Word;
  readonly srsCtl: Word;
  /** Set from `wait` until an interrupt, NMI or reset. */
  readonly waiting: Flag;
  /** `waiting` has changed. */
  readonly waitingChanged = new Signal();
  /** The core's own requests have changed: the timer (0) and the two software interrupts (1 and 2). */
  readonly coreInterrupt = new Signal<[vector: number, requested: boolean]>();
  /** The interrupt controller connects itself here. */
  interruptInput: InterruptInput | undefined;

  private readonly words: Int32Array;
  private readonly scheduler: Scheduler;
  private readonly signals: Signals;
  private readonly shadowSets: Int32Array;
  private readonly nmiPending: Flag;
  private readonly startsInMicroMips: Flag;

  constructor({ state, scheduler, signals }: { state: State; scheduler: Scheduler; signals: Signals }) {
    this.words = state.words;
    this.scheduler = scheduler;
    this.signals = signals;
    this.status = state.word(Status.BEV | Status.ERL);
    this.cause = state.word();
    this.epc = state.word();
    this.errorEpc = state.word();
    this.ebase = state.word(0x80000000);
    this.srsCtl = state.word(0x1c000000);
    this.waiting = state.flag();
    this.nmiPending = state.flag();
    this.startsInMicroMips = state.flag();
    this.shadowSets = state.wordArray(32 * REGISTER_SETS);
  }

  /** True in user mode and while a watch register is set: compiled code and idle skipping check for neither. */
  get needsInterpreter(): boolean {
    return (this.status.value & (Status.UM | Status.EXL | Status.ERL)) === Status.UM;
  }

  /** Whether an NMI or an enabled interrupt is waiting to be taken. */
  get isInterruptDue(): boolean {
    if (this.nmiPending.value) return true;
    return (this.status.value & (Status.IE | Status.EXL | Status.ERL)) === Status.IE && this.isRequestAboveLevel;
  }

  /** Starts at the reset vector, in the ISA that DEVCFG0.BOOTISA names. The cells have been initialized. */
  boot(microMips: boolean): void {
    this.startsInMicroMips.value = microMips;
    this.words.fill(0, 0, CpuWord.count);
    this.jumpTo(RESET_VECTOR);
  }

  /** The physical address, or a `CpuException`. */
  translate(address: number, kind: AccessKind): number {
    if (isUnmapped(address)) return toPhysical(address);
    throw new CpuException(kind === "store" ? ExceptionCode.tlbStore : ExceptionCode.tlbLoad, address, true);
  }

  /** The physical address, if there is one. It has no effect. */
  probe(address: number): number | undefined {
    return isUnmapped(address) ? toPhysical(address) : undefined;
  }

  requestNmi(): void {
    this.nmiPending.value = true;
    this.interruptsChanged();
  }

  /** Must follow every change to Status or to the interrupt controller's request. */
  interruptsChanged(): void {
    if (this.waiting.value && (this.nmiPending.value || this.isRequestAboveLevel)) this.setWaiting(false);
    if (this.isInterruptDue || this.needsInterpreter) this.scheduler.endSlice();
  }

  /** Enters the NMI or interrupt that is due. Never in a delay slot. */
  takeInterrupt(): void {
    if (this.nmiPending.value || !this.interruptInput) {
      this.takeNmi();
      return;
    }
    const { priority } = this.interruptInput;
    const { vector, offset, shadowSet } = this.interruptInput.acknowledge();
    this.signals.interrupt.emit(vector);
    this.cause.setField(Cause.RIPL, priority);
    this.srsCtl.setField(SrsCtl.EICSS, shadowSet);
    if (!this.cause.has(Cause.IV)) this.enter(ExceptionCode.interrupt, GENERAL_OFFSET, this.srsCtl.field(SrsCtl.ESS));
    else this.enter(ExceptionCode.interrupt, this.status.has(Status.BEV) ? SINGLE_VECTOR_OFFSET : offset, shadowSet);
  }

  takeException({ code, detail, isRefill }: CpuException): void {
    this.signals.exception.emit(code, detail);
    this.enter(code, isRefill && !this.status.has(Status.EXL) ? 0 : GENERAL_OFFSET, this.srsCtl.field(SrsCtl.ESS));
  }

  setWaiting(waiting: boolean): void {
    this.waiting.value = waiting;
    this.scheduler.endSlice();
    this.waitingChanged.emit();
  }

  private get isRequestAboveLevel(): boolean {
    return (this.interruptInput?.priority ?? 0) > this.status.field(Status.IPL);
  }

  private takeNmi(): void {
    this.signals.nmi.emit();
    this.nmiPending.value = false;
    this.errorEpc.value = this.words[CpuWord.pc];
    this.status.value = (this.status.value & ~Status.SR) | Status.BEV | Status.NMI | Status.ERL;
    this.jumpTo(RESET_VECTOR);
  }

  private enter(code: ExceptionCode, offset: number, shadowSet: number): void {
    const bootVectors = this.status.has(Status.BEV);
    if (!this.status.has(Status.EXL)) {
      const branchSize = this.words[CpuWord.branchSize];
      this.epc.value = this.words[CpuWord.pc] - branchSize;
      this.cause.turn(Cause.BD, branchSize !== 0);
      if (!bootVectors) {
        this.srsCtl.setField(SrsCtl.PSS, this.srsCtl.field(SrsCtl.CSS));
        this.switchRegisterSet(shadowSet);
      }
    }
    this.cause.setField(Cause.EXCCODE, code);
    this.status.turn(Status.EXL, true);
    this.jumpTo((bootVectors ? BOOT_EXCEPTION_BASE : this.ebase.value) + offset);
  }

  private jumpTo(vector: number): void {
    this.words[CpuWord.pc] = vector | (this.startsInMicroMips.value ? 1 : 0);
    this.words[CpuWord.branchSize] = 0;
    this.words[CpuWord.branchTarget] = 0;
  }

  private switchRegisterSet(set: number): void {
    const { words, shadowSets } = this;
    const current = this.srsCtl.field(SrsCtl.CSS);
    if (set === current) return;
    for (let register = 1; register < 32; register++) {
      shadowSets[32 * current + register] = words[register];
      words[register] = shadowSets[32 * set + register];
    }
    this.srsCtl.setField(SrsCtl.CSS, set);
  }
}
