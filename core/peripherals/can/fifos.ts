// The 32 FIFOs of a CAN module, which lie back to back in RAM (Register 29-19).

import { bits, lowestBit } from "../../bits.js";
import type { Chip } from "../../chip.js";
import type { Intake } from "../../inputs/intake.js";
import type { Word } from "../../memory/cells.js";
import type { Module, Register } from "../../memory/registers.js";
import { type FifoOwner, MessageFifo, NO_FIFO } from "./fifo.js";
import type { CanFlags } from "./flags.js";

const FIFO_COUNT = 32;

/** What every part of a CAN module is built from. */
export interface CanContext {
  readonly chip: Chip;
  readonly unit: number;
  /** `CAN1`. */
  readonly name: string;
  /** `C1`, with which the names of its registers begin. */
  readonly prefix: string;
  readonly module: Module;
  readonly flags: CanFlags;
  readonly intake: Intake;
  /** Whether the module is in Configuration mode. */
  isConfigurable(): boolean;
  /** Something has changed that may let a frame start. */
  wakeBus(): void;
}

export class MessageFifos {
  readonly all: readonly MessageFifo[];

  private readonly base: Register;
  private readonly requests: Word;
  private readonly sending: Word;

  constructor(context: CanContext) {
    const { chip, module, prefix } = context;
    this.base = module.register(`${prefix}FIFOBA`, 0x340, {
      writable: bits(31, 2),
      lockedBits: () => (context.isConfigurable() ? 0 : -1),
      onWrite: () => this.layOut(),
    });
    this.requests = chip.state.word();
    this.sending = chip.state.word(NO_FIFO);
    const { requests, sending } = this;
    const owner: FifoOwner = { ...context, requests, sending, layOut: () => this.layOut() };
    this.all = Array.from({ length: FIFO_COUNT }, (_, index) => new MessageFifo(owner, module, prefix, index));
  }

  get isSending(): boolean {
    return this.sending.value !== NO_FIFO;
  }

  /** How many received messages software has not taken yet. */
  get waiting(): number {
    return this.all.reduce((sum, fifo) => sum + (fifo.transmits ? 0 : fifo.length), 0);
  }

  /** The requesting FIFO with the highest priority; of equals, the one with the highest number. */
  get mostUrgent(): MessageFifo | undefined {
    let winner: MessageFifo | undefined;
    for (let rest = this.requests.value; rest !== 0; rest &= rest - 1) {
      const fifo = this.all[lowestBit(rest)];
      if (!winner || fifo.priority >= winner.priority) winner = fifo;
    }
    return winner;
  }

  beginSending(fifo: MessageFifo): void {
    this.sending.value = fifo.index;
  }

  /** The FIFO whose message was on the bus, unless it has been reset meanwhile. */
  endSending(): MessageFifo | undefined {
    const fifo = this.isSending ? this.all[this.sending.value] : undefined;
    this.sending.value = NO_FIFO;
    return fifo;
  }

  abortAll(): void {
    for (let rest = this.requests.value; rest !== 0; rest &= rest - 1) this.all[lowestBit(rest)].abort();
  }

  resetAll(): void {
    for (const fifo of this.all) fifo.reset();
  }

  layOut(): void {
    let address = this.base.value;
    for (const fifo of this.all) address = fifo.placeAt(address);
  }
}
