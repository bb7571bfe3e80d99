import type { Chip } from "../../chip.js";
import type { Intake } from "../../inputs/intake.js";
import type { UartSource } from "../../inputs/sources.js";
import type { Fifo, Flag, Real, Word } from "../../memory/cells.js";
import type { Picoseconds } from "../../time.js";
import { AutoBaud } from "./auto-baud.js";
import { decode, frameLength, hasNinthBit, hasParity, NINTH_BIT, Received } from "./frame.js";
import { cyclesPerBit, FIFO_DEPTH, Mode, Status, type UartRegisters } from "./registers.js";

/** How many characters raise the interrupt, by URXISEL. The reserved value acts like its neighbour. */
const INTERRUPT_LEVELS = [1, 4, 6, 6];
/** The values of UEN that give the UART an RTS pin. */
const UEN_WITH_RTS = [1, 2];
const ERRORS = Status.OERR | Status.FERR | Status.PERR;

/** The receiving half of a UART. */
export class Receiver {
  private readonly fifo: Fifo;
  private readonly autoBaud: AutoBaud;
  /** Automatic address detection has met this chip's address, and no other since. */
  private readonly isAddressed: Flag;
  private readonly intake: Intake;
  /** Worked out whenever the settings change, as each character needs them. */
  private readonly listeningBitTime: Real;
  private readonly interruptLevel: Word;
  private readonly overrunNotice: string;

  constructor(
    private readonly chip: Chip,
    private readonly unit: number,
    private readonly registers: UartRegisters,
    private readonly vectors: { readonly fault: number; readonly receive: number },
  ) {
    this.fifo = chip.state.fifo(FIFO_DEPTH);
    this.autoBaud = new AutoBaud(chip, registers);
    this.isAddressed = chip.state.flag();
    this.intake = chip.inputs.intake(`uart${unit}`, () => registers.status.has(Status.URXDA | Status.OERR));
    this.listeningBitTime = chip.state.real();
    this.interruptLevel = chip.state.word(INTERRUPT_LEVELS[0]);
    this.overrunNotice = `UART${unit} lost a character to an overrun`;
  }

  get isEnabled(): boolean {
    return this.registers.mode.has(Mode.ON) && this.registers.status.has(Status.URXEN);
  }

  /** Whether it samples its pin just now. */
  get isListening(): boolean {
    return this.listeningBitTime.value !== 0;
  }

  /** Whether a start bit would end Sleep. */
  get wouldWake(): boolean {
    const { mode } = this.registers;
    return mode.has(Mode.WAKE) && mode.has(Mode.ON) && !this.chip.clocks.pbclk2.isRunning;
  }

  /** Whether the firmware has read all that it can know of: it is told of nothing below the interrupt level. */
  get isDrained(): boolean {
    return this.fifo.length < this.interruptLevel.value && !this.registers.status.has(Status.OERR);
  }

  get isFull(): boolean {
    return this.fifo.isFull;
  }

  /** Whether RTS asks the sender to wait. */
  get holdsSenderBack(): boolean {
    const { mode } = this.registers;
    return this.isFull && !mode.has(Mode.RTSMD) && UEN_WITH_RTS.includes(mode.field(Mode.UEN));
  }

  /** Zero unless it is listening. */
  get bitTime(): Picoseconds {
    return this.listeningBitTime.value;
  }

  /** A frame has been sampled. */
  receive(frame: number): void {
    const { mode, status } = this.registers;
    const word = decode(frame, mode.value);
    if (status.has(Status.ADDEN) && hasNinthBit(mode.value) && !this.passesAddressDetection(word)) return;
    if (this.fifo.isFull || status.has(Status.OERR)) {
      status.turn(Status.OERR, true);
      this.chip.notices.raise("input-not-taken", this.overrunNotice);
      this.update();
    } else {
      this.fifo.push(word);
      this.updateStatus();
      this.chip.interrupts.holdAnew(this.vectors.receive, this.fifo.length >= this.interruptLevel.value);
    }
  }

  /** A frame has passed while ABAUD is set. */
  measure(frame: number, length: number, bitTime: Picoseconds): void {
    if (!this.autoBaud.measure(frame, length, bitTime)) return;
    this.reconfigure();
    this.chip.interrupts.pulse(this.vectors.receive);
  }

  wake(): void {
    this.registers.mode.turn(Mode.WAKE, false);
    this.chip.interrupts.pulse(this.vectors.receive);
  }

  read(): number {
    if (this.fifo.isEmpty) return 0;
    const word = this.fifo.shift();
    this.intake.take();
    this.updateStatus();
    // DMA needs a request for each character that is still waiting.
    this.chip.interrupts.holdAnew(this.vectors.receive, this.fifo.length >= this.interruptLevel.value);
    return word & Received.character;
  }

  /** Follows switching the module off, and clearing OERR. */
  flush(): void {
    this.fifo.clear();
    this.isAddressed.value = false;
    this.registers.status.turn(Status.OERR, false);
  }

  /** Follows a write to UxMODE, UxSTA or UxBRG, or a change of the clock. */
  reconfigure(): void {
    const { mode, status } = this.registers;
    if (!mode.has(Mode.ON)) this.flush();
    if (!mode.has(Mode.ABAUD)) this.autoBaud.restart();
    const { clocks, cpu } = this.chip;
    const isStopped = !clocks.pbclk2.isRunning || (mode.has(Mode.SIDL) && cpu.cp0.waiting.value);
    const listens = this.isEnabled && !mode.has(Mode.LPBACK) && !isStopped;
    this.listeningBitTime.value = listens ? cyclesPerBit(this.registers) * clocks.pbclk2.period : 0;
    this.interruptLevel.value = INTERRUPT_LEVELS[status.field(Status.URXISEL)];
    if (!listens) status.turn(Status.RIDLE, true);
    this.update();
    this.updateFault();
  }

  source(bitTime: Picoseconds): UartSource {
    const { mode, status } = this.registers;
    return {
      kind: "uart",
      unit: this.unit,
      taken: this.intake.count,
      waiting: this.fifo.length,
      blocked: status.has(Status.OERR) ? "the receiver is in overrun" : undefined,
      characterTime: frameLength(mode.value) * bitTime,
      hasParity: hasParity(mode.value),
      hasNinthBit: hasNinthBit(mode.value),
    };
  }

  private passesAddressDetection(word: number): boolean {
    const { status } = this.registers;
    const isAddress = (word & NINTH_BIT) !== 0;
    if (!status.has(Status.ADM_EN)) return isAddress;
    if (isAddress) this.isAddressed.value = (word & Received.character) === (NINTH_BIT | status.field(Status.ADDR));
    return !isAddress && this.isAddressed.value;
  }

  private update(): void {
    this.updateStatus();
    this.chip.interrupts.hold(this.vectors.receive, this.fifo.length >= this.interruptLevel.value);
  }

  /** FERR and PERR describe the character that is read next. */
  private updateStatus(): void {
    const { status } = this.registers;
    const { head, isEmpty } = this.fifo;
    const previous = status.value;
    status.value =
      (previous & ~(Status.URXDA | Status.FERR | Status.PERR)) |
      (isEmpty ? 0 : Status.URXDA) |
      (head & Received.framingError ? Status.FERR : 0) |
      (head & Received.parityError ? Status.PERR : 0);
    if ((previous | status.value) & ERRORS) this.updateFault();
  }

  private updateFault(): void {
    this.chip.interrupts.hold(this.vectors.fault, this.registers.status.has(ERRORS));
  }
}
