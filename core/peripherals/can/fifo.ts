// One FIFO of a CAN module: a ring of messages in RAM (Registers 29-20 to 29-23).

import { bit, bits } from "../../bits.js";
import type { Chip } from "../../chip.js";
import type { Intake } from "../../inputs/intake.js";
import type { Word } from "../../memory/cells.js";
import type { Module, Register } from "../../memory/registers.js";
import { type CanFlags, CanInt } from "./flags.js";
import { FIRST_DATA_WORD, MESSAGE_WORDS, type Message } from "./message.js";

const TXPR = bits(1, 0);
const RTREN = bit(2);
const TXREQ = bit(3);
export const TXERR = bit(4);
export const TXLARB = bit(5);
const TXABAT = bit(6);
const TXEN = bit(7);
const DONLY = bit(12);
const UINC = bit(13);
const FRESET = bit(14);
const FSIZE = bits(20, 16);

const RXNEMPTYIF = bit(0);
const RXHALFIF = bit(1);
const RXFULLIF = bit(2);
const RXOVFLIF = bit(3);
const TXEMPTYIF = bit(8);
const TXHALFIF = bit(9);
const TXNFULLIF = bit(10);
const ENABLE_SHIFT = 16;
const ENABLES = (bits(3, 0) | bits(10, 8)) << ENABLE_SHIFT;

export const NO_FIFO = -1;

/** What the FIFOs of one module share. */
export interface FifoOwner {
  readonly chip: Chip;
  readonly name: string;
  readonly flags: CanFlags;
  /** A bit for each FIFO with TXREQ set. */
  readonly requests: Word;
  /** The FIFO whose message is on the bus. */
  readonly sending: Word;
  readonly intake: Intake;
  isConfigurable(): boolean;
  layOut(): void;
  /** Software has made room, or asked for a transmission. */
  wakeBus(): void;
}

export class MessageFifo {
  private readonly control: Register;
  private readonly int: Register;
  private readonly userAddress: Register;
  private readonly moduleIndex: Register;
  private readonly start: Word;
  private readonly count: Word;

  constructor(
    private readonly owner: FifoOwner,
    module: Module,
    prefix: string,
    readonly index: number,
  ) {
    const offset = 0x350 + 0x40 * index;
    this.control = module.register(`${prefix}FIFOCON${index}`, offset, {
      writable: FSIZE | DONLY | TXEN | TXREQ | RTREN | TXPR,
      lockedBits: () => (owner.isConfigurable() ? 0 : FSIZE | DONLY),
      onRead: () => this.readControl(),
      onWrite: (previous, written) => this.writeControl(previous, written),
    });
    this.int = module.register(`${prefix}FIFOINT${index}`, offset + 0x10, {
      writable: ENABLES | RXOVFLIF,
      onWrite: () => this.update(),
    });
    this.userAddress = module.register(`${prefix}FIFOUA${index}`, offset + 0x20);
    this.moduleIndex = module.register(`${prefix}FIFOCI${index}`, offset + 0x30);
    this.start = owner.chip.state.word();
    this.count = owner.chip.state.word();
  }

  get transmits(): boolean {
    return this.control.has(TXEN);
  }

  get answersRemoteFrames(): boolean {
    return this.transmits && this.control.has(RTREN);
  }

  get priority(): number {
    return this.control.value & TXPR;
  }

  get length(): number {
    return this.count.value;
  }

  get isFull(): boolean {
    return this.count.value === this.depth;
  }

  /** Returns the address after its last slot. */
  placeAt(address: number): number {
    this.start.value = address;
    this.updateUserAddress();
    return address + this.depth * this.slotSize;
  }

  reset(): void {
    this.count.value = 0;
    this.moduleIndex.value = 0;
    this.control.turn(TXREQ | TXERR | TXLARB | TXABAT, false);
    this.int.turn(RXOVFLIF, false);
    if (this.isSending) this.owner.sending.value = NO_FIFO;
    this.update();
  }

  store(message: Message): void {
    if (!this.checkSlot()) return;
    const { chip, name } = this.owner;
    const firstWord = MESSAGE_WORDS - this.slotSize / 4;
    const address = this.moduleAddress - 4 * firstWord;
    for (let word = firstWord; word < MESSAGE_WORDS; word++) {
      chip.bus.writeAs(name, address + 4 * word, 4, message.words[word]);
    }
    this.advance(1);
  }

  overflow(): void {
    this.int.turn(RXOVFLIF, true);
    this.update();
    this.owner.flags.turn(CanInt.RBOVIF, true);
  }

  requestTransmission(): void {
    this.control.turn(TXREQ, true);
    this.update();
  }

  /** Reads the next message to send. If that is an address error, it gives up the request. */
  fetch(message: Message): boolean {
    if (!this.checkSlot()) {
      this.abort();
      return false;
    }
    const { chip, name } = this.owner;
    for (let word = 0; word < MESSAGE_WORDS; word++) {
      message.words[word] = chip.bus.readAs(name, this.moduleAddress + 4 * word, 4) ?? 0;
    }
    return true;
  }

  succeed(): void {
    this.control.turn(TXABAT, !this.control.has(TXREQ) && this.length > 1);
    this.advance(-1);
  }

  /** The message stays, and is sent again unless it has been aborted meanwhile. */
  fail(cause: number): void {
    this.control.turn(cause, true);
    if (!this.control.has(TXREQ)) this.control.turn(TXABAT, true);
  }

  /** A message that is on the bus goes on to its end. */
  abort(): void {
    this.control.turn(TXREQ, false);
    if (!this.isSending) this.control.turn(TXABAT, true);
    this.update();
  }

  private get isSending(): boolean {
    return this.owner.sending.value === this.index;
  }

  private get depth(): number {
    return this.control.field(FSIZE) + 1;
  }

  private get slotSize(): number {
    const isDataOnly = (this.control.value & (DONLY | TXEN)) === DONLY;
    return 4 * (isDataOnly ? MESSAGE_WORDS - FIRST_DATA_WORD : MESSAGE_WORDS);
  }

  private get moduleAddress(): number {
    return (this.start.value + this.moduleIndex.value * this.slotSize) | 0;
  }

  private checkSlot(): boolean {
    const { chip, flags } = this.owner;
    const address = this.moduleAddress;
    const isInRam = chip.bus.isRam(address) && chip.bus.isRam(address + this.slotSize - 1);
    if (!isInRam) flags.turn(CanInt.SERRIF, true);
    return isInRam;
  }

  private advance(countChange: number): void {
    this.moduleIndex.value = (this.moduleIndex.value + 1) % this.depth;
    this.count.value += countChange;
    this.update();
  }

  private readControl(): number {
    const { value } = this.control;
    this.control.turn(TXERR | TXLARB, false);
    return value;
  }

  private writeControl(previous: number, written: number): void {
    const { control, owner } = this;
    if ((previous ^ control.value) & (FSIZE | DONLY | TXEN)) {
      this.reset();
      owner.layOut();
    } else if (written & FRESET) this.reset();
    else if (previous & ~written & TXREQ) this.abort();
    if (written & UINC) this.increment();
    this.update();
    owner.wakeBus();
  }

  private increment(): void {
    if (this.transmits) {
      if (!this.isFull) this.count.value++;
    } else if (this.length > 0) {
      this.count.value--;
      this.owner.intake.take();
    }
  }

  private update(): void {
    const { control, int, owner, index, transmits } = this;
    if (!transmits || this.length === 0) control.turn(TXREQ, false);
    owner.requests.turn(bit(index), control.has(TXREQ));
    int.value = (int.value & ENABLES) | (transmits ? this.transmitFlags : this.receiveFlags);
    this.updateUserAddress();
    owner.flags.noteFifo(index, transmits, int.has(int.value >>> ENABLE_SHIFT), int.has(RXOVFLIF));
  }

  private get transmitFlags(): number {
    const { length, depth } = this;
    return (length === 0 ? TXEMPTYIF : 0) | (2 * length <= depth ? TXHALFIF : 0) | (length < depth ? TXNFULLIF : 0);
  }

  private get receiveFlags(): number {
    const { length, depth } = this;
    const level = (length > 0 ? RXNEMPTYIF : 0) | (2 * length >= depth ? RXHALFIF : 0);
    return level | (length === depth ? RXFULLIF : 0) | (this.int.value & RXOVFLIF);
  }

  private updateUserAddress(): void {
    const { length, depth } = this;
    const slot = (this.moduleIndex.value + (this.transmits ? length : depth - length)) % depth;
    this.userAddress.value = this.start.value + slot * this.slotSize;
  }
}
