import { Status } from "../../../core/cpu/cp0.js";
import { CAN_FAULTS, FAULT_NAMES, type FaultEvent, type FaultName } from "../../../core/inputs/events.js";
import type { Machine } from "../../../core/machine.js";
import { LOWER_BOOT_ALIAS, toPhysical } from "../../../core/memory/address-map.js";
import type { Flag, Real, Word } from "../../../core/memory/cells.js";
import { NEVER, type Picoseconds } from "../../../core/time.js";
import type { Watch } from "../detector.js";

const NO_FAULT = -1;

/** What has happened in a run that bears on why the firmware may be stuck. */
export class History {
  /** When the last injected fault lets go of an I2C bus. */
  readonly busReleasedAt: Real;
  readonly hasMetCanFault: Flag;
  /** Firmware may wait for a module that would answer on the real chip. */
  readonly hasUsedUnmodelled: Flag;

  private readonly machine: Machine;
  /** Where the CPU was, and where its vectors were, when input was last taken. */
  private readonly takerPc: Word;
  private readonly takerVectors: Word;
  /** Indices into `FAULT_NAMES`. */
  private readonly busFault: Word;
  private readonly answered: Word;
  private readonly faultAnsweredAt: Real;
  private readonly isInFaultHandler: Flag;
  private readonly wasAnsweredByNmi: Flag;
  private readonly missedCompare: Real;

  constructor(private readonly watch: Watch) {
    const { state, signals, inputs, notices, cpu } = watch.machine.chip;
    this.machine = watch.machine;
    this.busReleasedAt = state.real(0, "observer");
    this.faultAnsweredAt = state.real(0, "observer");
    this.hasMetCanFault = state.flag("observer");
    this.hasUsedUnmodelled = state.flag("observer");
    this.takerPc = state.word(0, "observer");
    this.takerVectors = state.word(0, "observer");
    this.busFault = state.word(NO_FAULT, "observer");
    this.answered = state.word(NO_FAULT, "observer");
    this.isInFaultHandler = state.flag("observer");
    this.wasAnsweredByNmi = state.flag("observer");
    this.missedCompare = state.real(NEVER, "observer");

    inputs.taken.listen(() => {
      this.takerPc.value = cpu.pc;
      this.takerVectors.value = cpu.cp0.ebase.value;
    });
    signals.faultOutcome.listen((fault, whyNotFired) => whyNotFired ?? this.noteFired(fault));
    signals.faultResponse.listen((fault, response) => {
      this.answered.value = FAULT_NAMES.indexOf(fault);
      this.faultAnsweredAt.value = this.machine.time;
      this.isInFaultHandler.value = true;
      this.wasAnsweredByNmi.value = response === "nmi";
    });
    signals.exceptionReturn.listen(() => {
      // The eret of an interrupt within the handler, or of one that an NMI is about to follow, is not the handler's.
      if (this.isInFaultHandler.value && !cpu.cp0.status.has(Status.EXL | Status.ERL)) {
        this.isInFaultHandler.value = false;
      }
    });
    signals.reset.listen(() => {
      this.answered.value = NO_FAULT;
      this.wasAnsweredByNmi.value = false;
      this.busFault.value = NO_FAULT;
      this.hasUsedUnmodelled.value = false;
    });
    notices.raised.listen((kind) => {
      if (kind === "unmodelled") this.hasUsedUnmodelled.value = true;
      if (kind === "compare-behind-count") this.missedCompare.value = cpu.cp0.coreTimer.compare;
    });
  }

  get hasTakenInput(): boolean {
    return this.takerPc.value !== 0;
  }

  /** The last fault that has struck an I2C bus since the last reset. */
  get i2cFault(): FaultName | undefined {
    return faultOf(this.busFault);
  }

  /** The last fault that the chip has answered with an NMI or a bus error since the last reset. */
  get answeredFault(): FaultName | undefined {
    return faultOf(this.answered);
  }

  /** Whether Compare still holds a value that Count had passed when it was written. */
  get hasMissedCompare(): boolean {
    return this.missedCompare.value === this.machine.chip.cpu.cp0.coreTimer.compare;
  }

  /** Whether an NMI handler has returned with Status.BEV set, which sends all interrupts to the boot vectors. */
  get hasLeftBootVectors(): boolean {
    const { status } = this.machine.chip.cpu.cp0;
    return this.wasAnsweredByNmi.value && !this.isInFaultHandler.value && status.has(Status.BEV);
  }

  /** The fault whose handler has not returned, has returned to no working program, or has run since `time`. */
  openFault(time: Picoseconds): FaultName | undefined {
    if (this.answered.value === NO_FAULT) return undefined;
    const isInHandler = this.isInFaultHandler.value && this.watch.stacks.handlers.depth > 0;
    const isOpen = isInHandler || this.hasLeftBootVectors || this.faultAnsweredAt.value > time;
    return isOpen ? this.answeredFault : undefined;
  }

  /** Whether the code at `pc` is not the program that last took input, as when a bootloader has started another. */
  isAnotherProgram(pc: number): boolean {
    const { program } = this.watch.target.image;
    const { status, ebase } = this.machine.chip.cpu.cp0;
    const taker = this.takerPc.value;
    const hasOtherVectors = !status.has(Status.BEV) && ebase.value !== this.takerVectors.value;
    const hasLeftBootFlash = toPhysical(taker) >= LOWER_BOOT_ALIAS && toPhysical(pc) < LOWER_BOOT_ALIAS;
    return this.hasTakenInput && (hasOtherVectors || hasLeftBootFlash || program.owning(pc) !== program.owning(taker));
  }

  private noteFired(fault: FaultEvent): void {
    if ((CAN_FAULTS as readonly string[]).includes(fault.kind)) this.hasMetCanFault.value = true;
    if (!("duration" in fault)) return;
    this.busFault.value = FAULT_NAMES.indexOf(fault.kind);
    this.busReleasedAt.value = Math.max(this.busReleasedAt.value, this.machine.time + fault.duration);
  }
}

function faultOf({ value }: Word): FaultName | undefined {
  return value === NO_FAULT ? undefined : FAULT_NAMES[value];
}
