// The DMA controller (data sheet, section 10): it gives the bus to one channel at a time.

import { bit, bits, lowestBit } from "../../bits.js";
import type { Chip } from "../../chip.js";
import type { Timer } from "../../clock/timer.js";
import type { Word } from "../../memory/cells.js";
import type { Register } from "../../memory/registers.js";
import { DmaChannel } from "./channel.js";
import { CrcGenerator } from "./crc.js";
import type { DmaContext } from "./transfer.js";

const CHANNEL_COUNT = 8;
const DMABUSY = bit(11);
const SUSPEND = bit(12);
const ON = bit(15);
const DMACH = bits(2, 0);
const RDWR = bit(31);

/** One read and its write, in cycles of SYSCLK. */
const TRANSACTION_CYCLES = 4;
/** A copy within memory happens this many transactions at a time, once their time has passed. */
const MAX_BURST = 64;

export class Dma {
  private readonly control: Register;
  private readonly channels: DmaChannel[];
  /** A bit for each channel that takes events. */
  private readonly listening: Word;
  /** The channel that has the bus, or had it last. */
  private readonly owner: Word;
  private readonly burstLength: Word;
  private readonly burstEnd: Timer;

  constructor(private readonly chip: Chip) {
    const module = chip.registers.module("DMA", 0xbf811000);
    this.control = module.register("DMACON", 0x00, {
      writable: ON | SUSPEND,
      onWrite: (previous) => this.writeControl(previous),
    });
    const status = module.register("DMASTAT", 0x10);
    const errorAddress = module.register("DMAADDR", 0x20);
    this.listening = chip.state.word();
    this.owner = chip.state.word(CHANNEL_COUNT - 1);
    this.burstLength = chip.state.word();
    this.burstEnd = chip.clocks.timer(() => this.endBurst());

    const context: DmaContext = {
      chip,
      crc: new CrcGenerator(module),
      noteError: (channel, address, isRead) => {
        status.value = (isRead ? RDWR : 0) | (channel & DMACH);
        errorAddress.value = address;
      },
      noteListening: (channel, listens) => this.listening.turn(bit(channel), listens),
      chainFrom: (channel) => {
        for (const other of this.channels) other.chainFrom(channel);
      },
      arbitrate: () => this.arbitrate(),
    };
    this.channels = Array.from({ length: CHANNEL_COUNT }, (_, index) => new DmaChannel(context, index));
    chip.interrupts.raised.listen((vector) => this.hear(vector));
  }

  private get isRunning(): boolean {
    return (this.control.value & (ON | SUSPEND)) === ON;
  }

  private writeControl(previous: number): void {
    if ((previous ^ this.control.value) & ON) {
      for (const channel of this.channels) {
        if (previous & ON) channel.rewind();
        else channel.notePendingCause();
      }
    }
    this.arbitrate();
  }

  private hear(vector: number): void {
    if (!this.control.has(ON)) return;
    let isConcerned = false;
    for (let rest = this.listening.value; rest !== 0; rest &= rest - 1) {
      if (this.channels[lowestBit(rest)].hear(vector)) isConcerned = true;
    }
    if (isConcerned) this.arbitrate();
  }

  private arbitrate(): void {
    const winner = this.isRunning ? this.nextChannel() : undefined;
    if (this.burstLength.value === 0) {
      if (winner) this.beginBurst(winner);
    } else if (winner?.index !== this.owner.value) this.cutBurstShort();
    this.control.turn(DMABUSY, this.burstLength.value !== 0);
  }

  /** The ready channel with the highest priority. Equals take turns. */
  private nextChannel(): DmaChannel | undefined {
    let winner: DmaChannel | undefined;
    for (let turn = 1; turn <= CHANNEL_COUNT; turn++) {
      const channel = this.channels[(this.owner.value + turn) % CHANNEL_COUNT];
      if (channel.isReady && (!winner || channel.priority > winner.priority)) winner = channel;
    }
    return winner;
  }

  private beginBurst(channel: DmaChannel): void {
    this.owner.value = channel.index;
    const length = Math.min(channel.transfer.quietTransactions, MAX_BURST);
    this.burstLength.value = length > 1 && this.nextChannel() === channel ? length : 1;
    this.burstEnd.afterCycles(this.chip.clocks.sysclk, this.burstLength.value * TRANSACTION_CYCLES);
  }

  /** Ends the burst with the transaction that is under way. */
  private cutBurstShort(): void {
    const { sysclk } = this.chip.clocks;
    if (!this.burstEnd.isPending || !sysclk.isRunning) return;
    const cyclesLeft = Math.ceil(this.burstEnd.timeLeft / sysclk.period);
    const notBegun = Math.ceil(cyclesLeft / TRANSACTION_CYCLES) - 1;
    if (notBegun <= 0) return;
    this.burstLength.value -= notBegun;
    this.burstEnd.afterCycles(sysclk, cyclesLeft - notBegun * TRANSACTION_CYCLES);
  }

  private endBurst(): void {
    if (this.control.has(ON)) this.channels[this.owner.value].run(this.burstLength.value);
    this.burstLength.value = 0;
    this.arbitrate();
  }
}
