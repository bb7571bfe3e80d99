import type { Chip } from "../../chip.js";
import type { Timer } from "../../clock/timer.js";
import type { Fifo, Word } from "../../memory/cells.js";
import { BREAK_FRAME, BREAK_LENGTH, dataMask, encode, frameLength } from "./frame.js";
import type { Receiver } from "./receiver.js";
import { cyclesPerBit, FIFO_DEPTH, Mode, Status, type UartRegisters } from "./registers.js";

/** UxSTA.UTXISEL. The reserved value acts like its neighbour. */
const InterruptMode = { hasRoom: 0, allSent: 1 } as const;
/** What the shift register holds, other than a character. */
const EMPTY = -1;
const BREAK = -2;

/** The sending half of a UART. */
export class Transmitter {
  private readonly fifo: Fifo;
  private readonly shiftRegister: Word;
  private readonly characterEnd: Timer;

  constructor(
    private readonly chip: Chip,
    private readonly unit: number,
    private readonly registers: UartRegisters,
    private readonly vector: number,
    private readonly receiver: Receiver,
  ) {
    this.fifo = chip.state.fifo(FIFO_DEPTH);
    this.shiftRegister = chip.state.word(EMPTY);
    this.characterEnd = chip.clocks.timer(() => this.finishCharacter());
  }

  write(character: number): void {
    const { mode } = this.registers;
    if (!mode.has(Mode.ON)) return;
    this.fifo.push(character & dataMask(mode.value));
    this.advance();
    this.chip.interrupts.holdAnew(this.vector, this.wantsData);
  }

  /** Follows clearing ON or UTXEN. */
  abort(): void {
    this.fifo.clear();
    this.shiftRegister.value = EMPTY;
    this.characterEnd.cancel();
    this.registers.status.turn(Status.UTXBRK, false);
  }

  update(): void {
    this.advance();
    this.chip.interrupts.hold(this.vector, this.wantsData);
  }

  private get isEnabled(): boolean {
    return this.registers.mode.has(Mode.ON) && this.registers.status.has(Status.UTXEN);
  }

  private get wantsData(): boolean {
    const { status } = this.registers;
    if (!this.isEnabled) return false;
    const interruptMode = status.field(Status.UTXISEL);
    if (interruptMode === InterruptMode.hasRoom) return !this.fifo.isFull;
    return interruptMode === InterruptMode.allSent ? status.has(Status.TRMT) : this.fifo.isEmpty;
  }

  private advance(): void {
    const { fifo, shiftRegister } = this;
    const { status } = this.registers;
    if (shiftRegister.value === EMPTY && !fifo.isEmpty && this.isEnabled) this.startCharacter(fifo.shift());
    status.turn(Status.UTXBF, fifo.isFull);
    status.turn(Status.TRMT, fifo.isEmpty && shiftRegister.value === EMPTY);
  }

  private startCharacter(character: number): void {
    const { mode, status } = this.registers;
    const isBreak = status.has(Status.UTXBRK);
    const length = isBreak ? BREAK_LENGTH : frameLength(mode.value);
    this.shiftRegister.value = isBreak ? BREAK : character;
    this.characterEnd.afterCycles(this.chip.clocks.pbclk2, length * cyclesPerBit(this.registers));
  }

  private finishCharacter(): void {
    const { mode, status } = this.registers;
    const character = this.shiftRegister.value;
    const isBreak = character === BREAK;
    this.shiftRegister.value = EMPTY;
    if (isBreak) status.turn(Status.UTXBRK, false);
    // To the other end, a break is a zero without a stop bit.
    this.chip.signals.uartSent.emit(this.unit, isBreak ? 0 : character);
    this.update();
    if (mode.has(Mode.LPBACK) && this.receiver.isEnabled) {
      this.receiver.receive(isBreak ? BREAK_FRAME : encode(character, mode.value));
    }
  }
}
