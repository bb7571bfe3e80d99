// The bus that a CAN module is on: one frame at a time, the case's or its own, and the errors that spoil them.
// The other nodes follow the module's bit rate, acknowledge what it sends, and repeat a frame that was spoiled.

import type { Chip } from "../../chip.js";
import type { Timer } from "../../clock/timer.js";
import type { CanEvent } from "../../inputs/events.js";
import type { Wire } from "../../inputs/inputs.js";
import type { Word } from "../../memory/cells.js";
import { Signal } from "../../signal.js";
import { BusFault } from "./bus-fault.js";
import { type CanControl, Mode, ON, SIDLE } from "./control.js";
import { ErrorCounters } from "./error-counters.js";
import { type MessageFifo, TXERR, TXLARB } from "./fifo.js";
import type { CanContext, MessageFifos } from "./fifos.js";
import { CanInt } from "./flags.js";
import { bitsOnBus } from "./frame-length.js";
import { Message } from "./message.js";
import type { CanReceiver } from "./receiver.js";

/** What occupies the bus. An unheard frame is one of the case's that the module takes no part in. */
const Traffic = { none: 0, unheard: 1, incoming: 2, outgoing: 3, errorFrame: 4 } as const;
const ERROR_FRAME_BITS = 14;
const BUS_OFF_BITS = 128 * 11;

export class CanBus {
  /** A frame has ended, and the next has not begun. */
  readonly idle = new Signal();

  private readonly chip: Chip;
  private readonly errors: ErrorCounters;
  private readonly wire: Wire<CanEvent>;
  private readonly busError: BusFault;
  private readonly lostArbitration: BusFault;
  private readonly noAcknowledge: BusFault;
  private readonly incoming: Message;
  private readonly outgoing: Message;
  private readonly traffic: Word;
  private readonly frameEnd: Timer;
  private readonly recovery: Timer;
  private readonly missed: string;

  constructor(
    private readonly context: CanContext,
    private readonly control: CanControl,
    private readonly fifos: MessageFifos,
    private readonly receiver: CanReceiver,
  ) {
    const { chip, unit, name } = context;
    this.chip = chip;
    this.errors = new ErrorCounters(context);
    this.wire = chip.inputs.wire(`can${unit}`, () => this.arbitrate());
    this.busError = new BusFault(chip, "can-bus-error", unit);
    this.lostArbitration = new BusFault(chip, "can-lost-arbitration", unit);
    this.noAcknowledge = new BusFault(chip, "can-no-ack", unit);
    this.incoming = new Message(chip.state);
    this.outgoing = new Message(chip.state);
    this.traffic = chip.state.word(Traffic.none);
    this.frameEnd = chip.clocks.timer(() => this.endFrame());
    this.recovery = chip.clocks.timer(() => {
      this.errors.clear();
      this.arbitrate();
    });
    this.missed = `${name}: a frame came while the module was not on the bus`;
    chip.clocks.pbclk5.changed.listen(() => this.followClock());
    chip.cpu.cp0.waitingChanged.listen(() => {
      if (control.con.has(SIDLE)) this.arbitrate();
    });
  }

  /** Whether the module is in the middle of a frame. */
  get isEngaged(): boolean {
    return this.traffic.value === Traffic.incoming || this.traffic.value === Traffic.outgoing;
  }

  clearErrors(): void {
    this.errors.clear();
    this.recovery.cancel();
  }

  /** Starts the next frame, if the bus is free and one is waiting. */
  arbitrate(): void {
    if (this.traffic.value !== Traffic.none) return;
    if (this.chip.clocks.pbclk5.isRunning) this.startFrame();
    else this.missFramesWithoutClock();
  }

  private startFrame(): void {
    const isOffered = this.loadIncoming();
    const fifo = this.loadOutgoing();
    if (fifo && (!isOffered || this.outgoing.rank <= this.incoming.rank)) {
      this.fifos.beginSending(fifo);
      this.occupy(Traffic.outgoing, bitsOnBus(this.outgoing));
    } else if (isOffered) {
      if (this.hears) fifo?.fail(TXLARB);
      this.occupy(this.hears ? Traffic.incoming : Traffic.unheard, bitsOnBus(this.incoming));
      this.noticeActivity();
    }
  }

  private get hears(): boolean {
    const { control } = this;
    return control.listens && !this.errors.isBusOff && !(control.con.has(SIDLE) && this.chip.cpu.cp0.waiting.value);
  }

  /** Whether a frame of the case wants the bus. */
  private loadIncoming(): boolean {
    const event = this.wire.current;
    if (!event) return false;
    this.incoming.load(event);
    if (!event.paced || this.wouldWake) return true;
    return this.hears && this.receiver.hasRoomFor(this.incoming);
  }

  private loadOutgoing(): MessageFifo | undefined {
    if (!this.control.transmits || this.errors.isBusOff) return undefined;
    let fifo = this.fifos.mostUrgent;
    while (fifo && !fifo.fetch(this.outgoing)) fifo = this.fifos.mostUrgent;
    return fifo;
  }

  private get isAsleep(): boolean {
    const { control } = this;
    return control.con.has(ON) && (control.mode === Mode.disable || !this.chip.clocks.pbclk5.isRunning);
  }

  /** Firmware that waits to be woken by the bus gets a frame, even a paced one. */
  private get wouldWake(): boolean {
    const { flags } = this.context;
    return this.isAsleep && flags.isEnabled(CanInt.WAKIF) && !flags.has(CanInt.WAKIF);
  }

  private noticeActivity(): void {
    if (this.isAsleep) this.context.flags.turn(CanInt.WAKIF, true);
  }

  private missFramesWithoutClock(): void {
    const { pbclk5 } = this.chip.clocks;
    for (let event = this.wire.current; event && !pbclk5.isRunning; event = this.wire.current) {
      if (event.paced && !this.wouldWake) return;
      this.miss();
      this.noticeActivity();
    }
  }

  /** The frame that is under way when the clock stops breaks off. The module's own is sent again later. */
  private followClock(): void {
    if (!this.chip.clocks.pbclk5.isRunning && this.traffic.value !== Traffic.none) {
      this.frameEnd.cancel();
      this.traffic.value = Traffic.none;
      this.fifos.endSending();
      this.idle.emit();
    }
    this.arbitrate();
  }

  private occupy(traffic: number, bitCount: number): void {
    this.traffic.value = traffic;
    this.frameEnd.afterCycles(this.chip.clocks.pbclk5, bitCount * this.control.bitCycles);
  }

  private endFrame(): void {
    const traffic = this.traffic.value;
    this.traffic.value = Traffic.none;
    if (traffic === Traffic.unheard) this.miss();
    else if (traffic === Traffic.incoming) this.endIncoming();
    else if (traffic === Traffic.outgoing) this.endOutgoing();
    this.idle.emit();
    this.arbitrate();
  }

  private miss(): void {
    this.chip.notices.raise("input-not-taken", this.missed);
    this.wire.advance();
  }

  private endIncoming(): void {
    const { mode } = this.control;
    const isSpoiled = this.busError.strikes();
    if (!isSpoiled || mode === Mode.listenAll) this.receiver.receive(this.incoming);
    if (isSpoiled) {
      if (mode !== Mode.listenOnly) this.errors.countReceiveError();
      this.signalError();
    } else {
      this.errors.countReception();
      this.wire.advance();
    }
  }

  private endOutgoing(): void {
    const fifo = this.fifos.endSending();
    if (this.control.mode === Mode.loopback) {
      fifo?.succeed();
      this.incoming.load(this.outgoing.toFrame());
      this.receiver.receive(this.incoming);
    } else if (this.lostArbitration.strikes()) fifo?.fail(TXLARB);
    else if (this.busError.strikes()) {
      this.errors.countTransmitError();
      this.failTransmission(fifo);
    } else if (this.noAcknowledge.strikes()) {
      this.errors.countMissingAcknowledge();
      this.failTransmission(fifo);
    } else {
      fifo?.succeed();
      this.errors.countTransmission();
      const { canSent } = this.chip.signals;
      if (canSent.hasListeners) canSent.emit(this.context.unit, this.outgoing.toFrame());
    }
  }

  private failTransmission(fifo: MessageFifo | undefined): void {
    fifo?.fail(TXERR);
    this.signalError();
    if (this.errors.isBusOff) this.recovery.afterCycles(this.chip.clocks.pbclk5, BUS_OFF_BITS * this.control.bitCycles);
  }

  private signalError(): void {
    this.context.flags.turn(CanInt.IVRIF, true);
    this.occupy(Traffic.errorFrame, ERROR_FRAME_BITS);
  }
}
