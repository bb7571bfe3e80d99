import type { Chip } from "../../chip.js";
import type { Timer } from "../../clock/timer.js";
import type { UartEvent } from "../../inputs/events.js";
import type { Wire } from "../../inputs/inputs.js";
import type { Flag, Real, Word } from "../../memory/cells.js";
import { type Picoseconds, periodOf } from "../../time.js";
import { BREAK_LENGTH, encode, frameLength, NINTH_BIT } from "./frame.js";
import type { Receiver } from "./receiver.js";
import { Mode, Status, type UartRegisters } from "./registers.js";
import { resample } from "./resample.js";

/** Until a receiver has shown a rate to follow. */
const DEFAULT_BAUD = 115_200;
/** Rates that differ by less than this share leave every sample within its bit. */
const HARMLESS_MISMATCH = 0.04;

/** The device at the other end of the RX line. It plays the case's events, and no reset of the chip reaches it. */
export class Sender {
  private readonly wire: Wire<UartEvent>;
  private readonly characterEnd: Timer;
  /** Which character of the current event is on the line, or is next. */
  private readonly position: Word;
  /** How many bits of that character a slower receiver still spends on an earlier one. */
  private readonly overhang: Word;
  /** From a start bit until the character has been handed over, during which DMA may already read it. */
  private readonly isBusy: Flag;
  private readonly lastBitTime: Real;
  private readonly followsReceiver: boolean;
  private readonly deafNotice: string;

  constructor(
    private readonly chip: Chip,
    unit: number,
    private readonly registers: UartRegisters,
    private readonly receiver: Receiver,
  ) {
    const fixedBaud: number | undefined = chip.board.uartBaud[unit];
    this.wire = chip.inputs.wire(`uart${unit}`, () => this.proceed());
    this.characterEnd = chip.clocks.timer(() => this.finishCharacter(), "board");
    this.position = chip.state.word(0, "board");
    this.overhang = chip.state.word(0, "board");
    this.isBusy = chip.state.flag("board");
    this.lastBitTime = chip.state.real(periodOf(fixedBaud ?? DEFAULT_BAUD), "board");
    this.followsReceiver = fixedBaud === undefined;
    this.deafNotice = `UART${unit} was sent a character while its receiver was off`;
  }

  /** The length of a bit in a character that starts now. */
  get bitTime(): Picoseconds {
    const follows = this.followsReceiver && this.receiver.isListening && !this.registers.mode.has(Mode.ABAUD);
    return follows ? this.receiver.bitTime : this.lastBitTime.value;
  }

  /** Starts the next character if there is one and it need not wait. */
  proceed(): void {
    if (this.isBusy.value) return;
    let event = this.wire.current;
    for (; event?.bytes.length === 0; event = this.wire.current) this.wire.advance();
    if (!event || this.mustWait(event)) return;

    const { receiver, bitTime } = this;
    this.isBusy.value = true;
    this.lastBitTime.value = bitTime;
    this.characterEnd.after(this.lengthOf(event) * bitTime);
    if (receiver.isListening) this.registers.status.turn(Status.RIDLE, false);
    else if (receiver.wouldWake) receiver.wake();
  }

  private mustWait(event: UartEvent): boolean {
    const { receiver } = this;
    if (!event.paced) return receiver.holdsSenderBack;
    return !(receiver.isDrained && (receiver.isListening || receiver.wouldWake));
  }

  private finishCharacter(): void {
    const event = this.wire.current;
    if (event) this.deliver(event);
    this.registers.status.turn(Status.RIDLE, true);
    if (event && ++this.position.value >= event.bytes.length) {
      this.position.value = 0;
      this.overhang.value = 0;
      this.wire.advance();
    }
    this.isBusy.value = false;
    this.proceed();
  }

  private deliver(event: UartEvent): void {
    const { receiver } = this;
    const { mode, status } = this.registers;
    // A receiver that is idle now has missed the start bit, or was switched off since.
    if (status.has(Status.RIDLE)) this.chip.notices.raise("input-not-taken", this.deafNotice);
    else if (mode.has(Mode.ABAUD)) receiver.measure(this.frameOf(event), this.lengthOf(event), this.lastBitTime.value);
    else if (this.followsReceiver || Math.abs(this.rateRatio - 1) < HARMLESS_MISMATCH)
      receiver.receive(this.frameOf(event));
    else this.deliverGarbled(event);
  }

  private deliverGarbled(event: UartEvent): void {
    const { receiver } = this;
    const length = this.lengthOf(event);
    const following = event.paced ? 0 : event.bytes.length - this.position.value - 1;
    const levelAt = (position: number): number => {
      const ahead = Math.floor(position / length);
      return ahead > following ? 1 : (this.frameOf(event, ahead) >> (position % length)) & 1;
    };
    const receive = (frame: number): void => {
      if (!(event.paced && receiver.isFull)) receiver.receive(frame);
    };
    const { overhang, rateRatio, registers } = this;
    const busyBits = resample({ length, levelAt }, overhang.value, rateRatio, registers.mode.value, receive);
    overhang.value = event.paced ? 0 : busyBits;
  }

  private get rateRatio(): number {
    return this.receiver.bitTime / this.lastBitTime.value;
  }

  private frameOf(event: UartEvent, ahead = 0): number {
    const character = event.bytes[this.position.value + ahead] | (event.ninthBit ? NINTH_BIT : 0);
    return encode(character, this.registers.mode.value, event.error);
  }

  private lengthOf(event: UartEvent): number {
    return event.error === "break" ? BREAK_LENGTH : frameLength(this.registers.mode.value);
  }
}
