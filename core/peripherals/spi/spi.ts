// The Serial Peripheral Interface and I2S (data sheet, section 19).

import { bits, signExtend } from "../../bits.js";
import { Replies } from "../../board-devices/replies.js";
import { SpiBus } from "../../board-devices/spi-bus.js";
import type { Chip, Peripheral } from "../../chip.js";
import type { Timer } from "../../clock/timer.js";
import type { InputSource } from "../../inputs/sources.js";
import type { Flag, Word } from "../../memory/cells.js";
import type { Register } from "../../memory/registers.js";
import type { ResetCause } from "../../signals.js";
import { periodOf } from "../../time.js";
import type { Ports } from "../ports/ports.js";
import { Buffers } from "./buffers.js";
import { Format } from "./format.js";
import { Con, Con2, Stat } from "./registers.js";

interface SpiInstance {
  readonly unit: number;
  readonly base: number;
  /** The receive and transmit vectors follow it. */
  readonly faultVector: number;
}

export const SPI_INSTANCES: readonly SpiInstance[] = [109, 142, 154, 163, 176, 185].map((faultVector, index) => ({
  unit: index + 1,
  base: 0xbf821000 + 0x200 * index,
  faultVector,
}));

/** The pace of another master, and of a codec that gives the clock: two channels at 48 kHz. */
const OUTSIDE_BIT_TIME = periodOf(1e6);
const OUTSIDE_CHANNEL_TIME = periodOf(2 * 48e3);

/** The buffers that have just gained or lost a word. */
const Moved = { none: 0, transmit: 1, receive: 2 } as const;

export class Spi implements Peripheral {
  private readonly con: Register;
  private readonly con2: Register;
  private readonly stat: Register;
  private readonly buf: Register;
  private readonly brg: Register;
  private readonly format: Format;
  private readonly buffers: Buffers;
  private readonly replies: Replies;
  private readonly bus: SpiBus;
  private readonly wordTimer: Timer;
  private readonly shiftRegister: Word;
  private readonly wordsLeftInFrame: Word;
  /** An audio stream cannot run dry before its first word. */
  private readonly hasTransmitted: Flag;

  constructor(
    private readonly chip: Chip,
    ports: Ports,
    private readonly instance: SpiInstance,
  ) {
    const name = `SPI${instance.unit}`;
    const module = chip.registers.module(name, instance.base);
    this.con = module.register(`${name}CON`, 0x00, {
      writable: 0xff83bfff,
      onWrite: (previous) => this.controlWritten(previous),
    });
    this.stat = module.register(`${name}STAT`, 0x10, {
      reset: Stat.SPITBE | Stat.SPIRBE | Stat.SRMT,
      writable: Stat.SPIROV,
      clearOnly: Stat.SPIROV,
      onWrite: () => this.update(),
    });
    this.buf = module.register(`${name}BUF`, 0x20, {
      hasClrSetInv: false,
      onRead: () => this.readBuffer(),
      onWrite: (_previous, written, lanes) => this.writeBuffer(written & lanes),
    });
    this.brg = module.register(`${name}BRG`, 0x30, { writable: bits(12, 0) });
    this.con2 = module.register(`${name}CON2`, 0x40, {
      writable: 0x9f8b,
      lockedBits: () => (this.con.has(Con.ON) ? Con2.AUDEN | Con2.AUDMONO | Con2.AUDMOD : 0),
      onWrite: () => this.update(),
    });
    this.format = new Format(this.con, this.con2);
    this.buffers = new Buffers(chip.state, this.con, this.format);
    this.replies = new Replies(chip, "spi", instance.unit, () => this.update());
    this.bus = new SpiBus(chip, ports, instance.unit, this.replies);
    this.wordTimer = chip.clocks.timer(() => this.endWord());
    this.shiftRegister = chip.state.word();
    this.wordsLeftInFrame = chip.state.word();
    this.hasTransmitted = chip.state.flag();
  }

  afterReset(cause: ResetCause): void {
    this.bus.afterReset(cause === "power-on");
  }

  sources(): InputSource[] {
    const listens = this.con.has(Con.ON) && !this.con.has(Con.DISSDI);
    const hasSender = this.bus.takesReplies || this.format.isLedFromOutside;
    return this.replies.wasAsked || (listens && hasSender) ? [this.replies.source] : [];
  }

  private controlWritten(previous: number): void {
    const { con } = this;
    // A write that also turns the module off may change these bits, so `lockedBits` cannot guard them.
    const locked = previous & con.value & Con.ON ? (previous ^ con.value) & (Con.ENHBUF | Con.MCLKSEL) : 0;
    if (locked !== 0) this.chip.notices.raise("locked-register", `${con.name} was written while locked`);
    con.value ^= locked;
    if (!con.has(Con.ON)) this.turnOff();
    this.update();
  }

  private turnOff(): void {
    this.wordTimer.cancel();
    this.buffers.transmit.clear();
    this.buffers.receive.clear();
    this.wordsLeftInFrame.value = 0;
    this.hasTransmitted.value = false;
    this.stat.turn(Stat.SPIROV | Stat.SPITUR, false);
  }

  private writeBuffer(word: number): void {
    if (!this.con.has(Con.ON) || this.buffers.isTransmitFull) return;
    this.buffers.transmit.push(word);
    if (this.con2.has(Con2.IGNTUR)) this.stat.turn(Stat.SPITUR, false);
    this.update(Moved.transmit);
  }

  /** An empty buffer gives the last word again. */
  private readBuffer(): number {
    if (this.buffers.receive.isEmpty) return this.buf.value;
    const received = this.buffers.receive.shift();
    const word = this.con2.has(Con2.SPISGNEXT) ? signExtend(received, this.format.dataBits) : received;
    this.buf.value = word;
    this.update(Moved.receive);
    return word;
  }

  private get hasWordToShift(): boolean {
    const { con, con2, stat, format, buffers } = this;
    if (!con.has(Con.ON) || (stat.has(Stat.SPITUR) && !con2.has(Con2.IGNTUR))) return false;
    if (this.wordsLeftInFrame.value > 0) return true;
    if (!format.isAudio) return format.isLedFromOutside ? this.replies.isDue : !buffers.transmit.isEmpty;
    // The audio clock never stops, but its words matter only while one can still change something.
    if (!buffers.transmit.isEmpty || (this.hasTransmitted.value && !stat.has(Stat.SPITUR))) return true;
    if (con.has(Con.DISSDI)) return false;
    return !stat.has(Stat.SPIROV) || (con2.has(Con2.IGNROV) && !buffers.isReceiveFull);
  }

  private beginWord(): void {
    const { con, format, wordsLeftInFrame } = this;
    const { transmit } = this.buffers;
    if (!transmit.isEmpty) this.hasTransmitted.value = true;
    else if (this.hasTransmitted.value && (format.isAudio || format.isFramed)) this.stat.turn(Stat.SPITUR, true);
    this.shiftRegister.value = transmit.shift();
    wordsLeftInFrame.value = (wordsLeftInFrame.value || format.wordsPerFrame) - 1;

    if (con.has(Con.MSTEN)) {
      const { refclk1, pbclk2 } = this.chip.clocks;
      const cycles = 2 * (this.brg.value + 1) * format.clocksPerWord;
      this.wordTimer.afterCycles(con.has(Con.MCLKSEL) ? refclk1 : pbclk2, cycles);
    } else if (format.isAudio) this.wordTimer.after(OUTSIDE_CHANNEL_TIME * format.channelsPerWord);
    else this.wordTimer.after(OUTSIDE_BIT_TIME * format.clocksPerWord);
    this.driveSlaveSelect(true);
  }

  private endWord(): void {
    const { con, stat, format, buffers } = this;
    const sent = con.has(Con.DISSDO) ? -1 : this.shiftRegister.value;
    let word = 0;
    for (let shift = format.dataBits - 8; shift >= 0; shift -= 8) {
      const byte = format.isLedFromOutside ? (this.replies.next() ?? 0) : this.bus.exchange((sent >>> shift) & 0xff);
      word |= byte << shift;
    }
    if (format.isFramed && this.wordsLeftInFrame.value === 0) this.driveSlaveSelect(false);

    const isRefused = con.has(Con.DISSDI) || (stat.has(Stat.SPIROV) && !this.con2.has(Con2.IGNROV));
    const isStored = !isRefused && !buffers.isReceiveFull;
    if (isStored) buffers.receive.push(word);
    else if (!isRefused) stat.turn(Stat.SPIROV, true);
    this.update(isStored ? Moved.receive : Moved.none);
  }

  /** Where the module does not drive SS, a device without a pin of its own has its chip select tied low. */
  private driveSlaveSelect(isShifting: boolean): void {
    const { con, format } = this;
    const isDriven = con.has(Con.MSSEN) || format.isFramed;
    this.bus.setSlaveSelect(con.has(Con.ON) && !format.isLedFromOutside && (isShifting || !isDriven));
  }

  /** Starts the next word if there is one, then brings the status and the interrupt lines up to date. */
  private update(moved: number = Moved.none): void {
    const { con, con2, stat, buffers } = this;
    const isOn = con.has(Con.ON);
    if (isOn && !this.bus.takesReplies && !this.format.isLedFromOutside) this.replies.discard();
    const begins = !this.wordTimer.isPending && this.hasWordToShift;
    if (begins) this.beginWord();
    const isShifting = this.wordTimer.isPending;
    if (!isShifting) this.driveSlaveSelect(false);

    buffers.show(stat);
    stat.turn(Stat.SPIBUSY, isShifting);
    stat.turn(Stat.SRMT, !isShifting);

    const { faultVector } = this.instance;
    const hasOverflow = stat.has(Stat.SPIROV) && con2.has(Con2.SPIROVEN);
    this.request(faultVector, hasOverflow || (stat.has(Stat.SPITUR) && con2.has(Con2.SPITUREN)), false);
    this.request(faultVector + 1, isOn && buffers.asksToReceive(), moved === Moved.receive);
    this.request(faultVector + 2, isOn && buffers.asksToTransmit(isShifting), begins || moved === Moved.transmit);
  }

  /** A cause that still stands after a word has moved asks again, so that DMA moves the next word. */
  private request(vector: number, stands: boolean, hasMoved: boolean): void {
    const { interrupts } = this.chip;
    if (stands && hasMoved && interrupts.isStanding(vector)) interrupts.pulse(vector);
    else interrupts.hold(vector, stands);
  }
}
