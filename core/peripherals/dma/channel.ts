// One DMA channel: what starts and ends its transfers, and its interrupt (Registers 10-7 to 10-9).

import type { Flag, Word } from "../../memory/cells.js";
import type { Register } from "../../memory/registers.js";
import type { InterruptController } from "../interrupt-controller.js";
import { Control, ENABLE_SHIFT, Events, FLAGS, Int, WRITABLE_CONTROL } from "./registers.js";
import { type DmaContext, Transfer } from "./transfer.js";

const FIRST_BASE = 0xbf811060;
const BASE_SPACING = 0xc0;
const FIRST_VECTOR = 134;
const NO_VECTOR = -1;

export class DmaChannel {
  readonly transfer: Transfer;

  private readonly interrupts: InterruptController;
  private readonly control: Register;
  private readonly events: Register;
  private readonly int: Register;
  /** An event has asked for a cell that has not begun. */
  private readonly isTriggered: Flag;
  /** A persistent source has asked for a cell. That counts only while its cause stands. */
  private readonly isAsked: Flag;
  /** The vector that starts the channel while it is enabled. */
  private readonly armedVector: Word;
  private readonly watchStart: (vector: number | undefined) => void;
  private readonly watchAbort: (vector: number | undefined) => void;

  constructor(
    private readonly context: DmaContext,
    readonly index: number,
  ) {
    const { registers, state, interrupts } = context.chip;
    const module = registers.module(`DMA${index}`, FIRST_BASE + BASE_SPACING * index);
    this.interrupts = interrupts;
    this.control = module.register(`DCH${index}CON`, 0x00, {
      writable: WRITABLE_CONTROL,
      onWrite: () => this.reconfigure(),
    });
    this.events = module.register(`DCH${index}ECON`, 0x10, {
      reset: Events.CHAIRQ | Events.CHSIRQ,
      writable: Events.CHAIRQ | Events.CHSIRQ | Events.PATEN | Events.SIRQEN | Events.AIRQEN,
      onWrite: (_previous, written) => this.writeEvents(written),
    });
    this.int = module.register(`DCH${index}INT`, 0x20, {
      writable: (FLAGS << ENABLE_SHIFT) | FLAGS,
      onWrite: (previous) => {
        if (requestsOf(this.int.value) & ~requestsOf(previous)) interrupts.pulse(FIRST_VECTOR + index);
      },
    });
    this.transfer = new Transfer(context, module, index, this.control);
    this.isTriggered = state.flag();
    this.isAsked = state.flag();
    this.armedVector = state.word(NO_VECTOR);
    this.watchStart = interrupts.createWatch();
    this.watchAbort = interrupts.createWatch();
  }

  get priority(): number {
    return this.control.field(Control.CHPRI);
  }

  get isReady(): boolean {
    if (!this.control.has(Control.CHEN)) return false;
    return this.transfer.isInCell || this.isTriggered.value || (this.isAsked.value && this.isCauseStanding);
  }

  /** Tells whether the request concerns this channel. */
  hear(vector: number): boolean {
    if (vector === this.abortVector) {
      this.stop();
      this.flag(Int.CHTAIF);
    } else if (vector !== this.startVector) return false;
    else if (this.isCauseStanding) this.isAsked.value = true;
    else this.trigger();
    return true;
  }

  chainFrom(neighbour: number): void {
    const { control } = this;
    if (!control.has(Control.CHCHN) || neighbour !== this.index + (control.has(Control.CHCHNS) ? 1 : -1)) return;
    control.turn(Control.CHEN, true);
    this.update();
  }

  /** Carries out up to `count` transactions, and stops after one that sets a flag. */
  run(count: number): void {
    if (!this.isReady) return;
    if (!this.transfer.isInCell) this.forgetEvents();
    let flags = 0;
    for (let done = 0; done < count && flags === 0; done++) flags = this.transfer.step(this.events.has(Events.PATEN));

    if (flags & Int.CHERIF || (flags & Int.CHBCIF && !this.control.has(Control.CHAEN))) this.stop();
    else this.showStatus();
    if (flags & Int.CHBCIF) this.context.chainFrom(this.index);
    this.flag(flags);
  }

  /** Forgets its events and its progress. */
  rewind(): void {
    this.transfer.rewind();
    this.forgetEvents();
    this.showStatus();
  }

  /** The controller has been turned on, and has not heard of the causes that arose before. */
  notePendingCause(): void {
    this.isAsked.value = this.isCauseStanding;
  }

  private get takesEvents(): boolean {
    return this.control.has(Control.CHEN | Control.CHAED);
  }

  private get startVector(): number | undefined {
    return this.takesEvents && this.events.has(Events.SIRQEN) ? this.events.field(Events.CHSIRQ) : undefined;
  }

  private get abortVector(): number | undefined {
    return this.takesEvents && this.events.has(Events.AIRQEN) ? this.events.field(Events.CHAIRQ) : undefined;
  }

  private get isCauseStanding(): boolean {
    const { interrupts, startVector } = this;
    return startVector !== undefined && startVector < interrupts.vectorCount && interrupts.isStanding(startVector);
  }

  private writeEvents(written: number): void {
    if (written & Events.CABORT) {
      this.transfer.rewind();
      this.stop();
    } else if (written & Events.CFORCE && this.takesEvents) this.trigger();
    this.reconfigure();
  }

  private trigger(): void {
    this.isTriggered.value = true;
    this.showStatus();
  }

  /** The pointers stay, so that software can see how far the transfer came. */
  private stop(): void {
    this.control.turn(Control.CHEN, false);
    this.forgetEvents();
    this.update();
  }

  private forgetEvents(): void {
    this.isTriggered.value = false;
    this.isAsked.value = false;
    this.transfer.leaveCell();
  }

  private flag(flags: number): void {
    this.int.turn(flags, true);
    if (this.int.has(flags << ENABLE_SHIFT)) this.interrupts.pulse(FIRST_VECTOR + this.index);
  }

  private reconfigure(): void {
    this.update();
    this.context.arbitrate();
  }

  /** A cause that stands when the channel begins to wait for it, such as an empty transmitter, asks for a cell. */
  private arm(): void {
    const vector = (this.control.has(Control.CHEN) ? this.startVector : undefined) ?? NO_VECTOR;
    if (vector !== this.armedVector.value) this.isAsked.value = this.isCauseStanding;
    this.armedVector.value = vector;
  }

  private update(): void {
    this.arm();
    this.showStatus();
    this.watchStart(this.startVector);
    this.watchAbort(this.abortVector);
    this.context.noteListening(this.index, this.takesEvents);
  }

  private showStatus(): void {
    const { control } = this;
    control.turn(Control.CHBUSY, control.has(Control.CHEN));
    control.turn(Control.CHEDET, this.isTriggered.value || this.transfer.isInCell);
  }
}

function requestsOf(int: number): number {
  return int & (int >>> ENABLE_SHIFT);
}
