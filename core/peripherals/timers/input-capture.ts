// IC1 to IC9 (data sheet, section 17).

import { bit, bits } from "../../bits.js";
import type { Chip } from "../../chip.js";
import type { Fifo, Word } from "../../memory/cells.js";
import type { Register } from "../../memory/registers.js";
import type { Ports } from "../ports/ports.js";
import type { SystemControl } from "../system/system-control.js";
import { type Counters, chooseCounter } from "./timer-choice.js";
import { TIMER_VECTORS } from "./vectors.js";

/** ICxCON, Register 17-1. */
const ON = bit(15);
const SIDL = bit(13);
const FEDGE = bit(9);
const C32 = bit(8);
const ICTMR = bit(7);
const ICI = bits(6, 5);
const ICOV = bit(4);
const ICBNE = bit(3);
const ICM = bits(2, 0);

const Mode = {
  off: 0,
  anyEdge: 1,
  falling: 2,
  rising: 3,
  fourth: 4,
  sixteenth: 5,
  chosenEdgeFirst: 6,
  wake: 7,
} as const;
const FIFO_DEPTH = 4;

export class InputCapture {
  private readonly control: Register;
  private readonly fifo: Fifo;
  /** The rising edges in the prescaler; in the mode that waits for a first edge, whether that has come. */
  private readonly edges: Word;
  private readonly errorVector: number;
  private readonly vector: number;

  constructor(
    private readonly chip: Chip,
    private readonly system: SystemControl,
    private readonly ports: Ports,
    private readonly counters: Counters,
    private readonly unit: number,
  ) {
    const module = chip.registers.module(`IC${unit}`, 0xbf842000 + 0x200 * (unit - 1));
    this.control = module.register(`IC${unit}CON`, 0x00, {
      writable: ON | SIDL | FEDGE | C32 | ICTMR | ICI | ICM,
      onWrite: (previous) => this.controlWritten(previous),
    });
    module.register(`IC${unit}BUF`, 0x10, { hasClrSetInv: false, onRead: () => this.read() });
    this.fifo = chip.state.fifo(FIFO_DEPTH);
    this.edges = chip.state.word();
    this.errorVector = TIMER_VECTORS[unit] + 1;
    this.vector = TIMER_VECTORS[unit] + 2;
    ports.connect(`IC${unit}`, { isInUse: () => this.mode !== Mode.off, onEdge: (isHigh) => this.edge(isHigh) });
  }

  private get mode(): number {
    return this.control.has(ON) ? this.control.field(ICM) : Mode.off;
  }

  private get count(): number {
    const isWide = this.control.has(C32);
    const isAlternate = this.system.inputCaptureUsesAlternateTimers;
    const { value } = chooseCounter(this.counters, this.unit, isAlternate, !isWide && !this.control.has(ICTMR));
    return isWide ? value : value & bits(15, 0);
  }

  private get wantsReading(): boolean {
    return this.fifo.length > (this.mode === Mode.anyEdge ? 0 : this.control.field(ICI));
  }

  private controlWritten(previous: number): void {
    if (previous === this.control.value) return;
    if (this.mode === Mode.off) {
      this.fifo.clear();
      this.edges.value = 0;
    }
    this.update();
    this.ports.observersChanged.emit();
  }

  private edge(isHigh: boolean): void {
    const { clocks, cpu, interrupts } = this.chip;
    const isResting = cpu.cp0.waiting.value;
    if (this.mode === Mode.wake) {
      if (isHigh && isResting) interrupts.pulse(this.vector);
    } else if (clocks.pbclk3.isRunning && !(isResting && this.control.has(SIDL)) && this.passesPrescaler(isHigh)) {
      this.capture();
    }
  }

  private passesPrescaler(isHigh: boolean): boolean {
    const { edges, mode } = this;
    if (mode === Mode.fourth || mode === Mode.sixteenth) {
      if (isHigh) edges.value = (edges.value + 1) % (mode === Mode.fourth ? 4 : 16);
      return isHigh && edges.value === 0;
    }
    if (mode === Mode.chosenEdgeFirst) {
      if (isHigh === this.control.has(FEDGE)) edges.value = 1;
      return edges.value !== 0;
    }
    return mode === Mode.anyEdge || mode === (isHigh ? Mode.rising : Mode.falling);
  }

  private capture(): void {
    const { control, fifo } = this;
    if (fifo.isFull || control.has(ICOV)) {
      if (this.mode !== Mode.anyEdge) control.turn(ICOV, true);
      this.update();
      return;
    }
    fifo.push(this.count);
    control.turn(ICBNE, true);
    this.chip.interrupts.holdAnew(this.vector, this.wantsReading);
  }

  private read(): number {
    const value = this.fifo.shift();
    this.update();
    return value;
  }

  private update(): void {
    const { control, fifo } = this;
    control.turn(ICBNE, !fifo.isEmpty);
    if (fifo.isEmpty) control.turn(ICOV, false);
    this.chip.interrupts.hold(this.errorVector, control.has(ICOV));
    this.chip.interrupts.hold(this.vector, this.wantsReading);
  }
}
