// Moves the data of one DMA channel, a bus transaction at a time (Registers 10-10 to 10-18).

import { bits } from "../../bits.js";
import type { Chip } from "../../chip.js";
import type { AccessSize } from "../../memory/address-map.js";
import type { Bus } from "../../memory/bus.js";
import type { Module, Register } from "../../memory/registers.js";
import type { CrcGenerator } from "./crc.js";
import { Cursor } from "./cursor.js";
import { PatternMatcher } from "./pattern.js";
import { Int } from "./registers.js";

const WORD_SIZE = 4;

/** What the channels share. */
export interface DmaContext {
  readonly chip: Chip;
  readonly crc: CrcGenerator;
  noteError(channel: number, address: number, isRead: boolean): void;
  /** Whether the channel is enabled, or takes events although it is not. */
  noteListening(channel: number, listens: boolean): void;
  /** The channel has completed a block. */
  chainFrom(channel: number): void;
  /** A channel may have become ready, or ceased to be. */
  arbitrate(): void;
}

export class Transfer {
  private readonly bus: Bus;
  private readonly master: string;
  private readonly sourceStart: Register;
  private readonly destinationStart: Register;
  private readonly source: Cursor;
  private readonly destination: Cursor;
  private readonly cell: Cursor;
  private readonly pattern: PatternMatcher;

  constructor(
    private readonly context: DmaContext,
    module: Module,
    private readonly channel: number,
    control: Register,
  ) {
    const name = `DCH${channel}`;
    this.bus = context.chip.bus;
    this.master = `DMA${channel}`;
    this.source = new Cursor(module, `${name}S`, 0x50, 0x70);
    this.destination = new Cursor(module, `${name}D`, 0x60, 0x80);
    this.cell = new Cursor(module, `${name}C`, 0x90, 0xa0);
    this.sourceStart = module.register(`${name}SSA`, 0x30, { writable: -1, onWrite: () => this.restart(this.source) });
    this.destinationStart = module.register(`${name}DSA`, 0x40, {
      writable: -1,
      onWrite: () => this.restart(this.destination),
    });
    const pattern = module.register(`${name}DAT`, 0xb0, { writable: bits(15, 0) });
    this.pattern = new PatternMatcher(context.chip, control, pattern);
  }

  /** How many transactions can follow each other before one sets a flag or reaches a register. At least one. */
  get quietTransactions(): number {
    const { bus, source, destination, cell, appends } = this;
    if (bus.isRegister(this.sourceAddress) || (!appends && bus.isRegister(this.destinationAddress))) return 1;
    const bytes = Math.min(source.leftToMark, cell.left, appends ? cell.left : destination.leftToMark);
    return Math.ceil(bytes / WORD_SIZE);
  }

  get isInCell(): boolean {
    return this.cell.position !== 0;
  }

  leaveCell(): void {
    this.cell.rewind();
  }

  rewind(): void {
    this.source.rewind();
    this.destination.rewind();
    this.cell.rewind();
    this.pattern.forget();
  }

  /** Reads once, and writes what it has read. Returns the flags of DCHxINT that this sets. */
  step(seeksPattern: boolean): number {
    const { source, destination, cell, appends, channel } = this;
    const { crc } = this.context;
    const address = this.sourceAddress;
    const size = sizeAt(address, Math.min(source.left, cell.left, appends ? WORD_SIZE : destination.left));
    let value = this.bus.readAs(this.master, address, size);
    if (value === undefined) return this.fail(address, true);

    const matched = seeksPattern ? this.pattern.find(value, size) : 0;
    const count = matched || size;
    if (crc.serves(channel)) value = crc.feed(value, count, source.position);
    if (!appends && !this.write(value, count)) return Int.CHERIF;

    let flags = source.advance(count, Int.CHSHIF, Int.CHSDIF) | cell.advance(count, 0, Int.CHCCIF);
    if (!appends) flags |= destination.advance(count, Int.CHDHIF, Int.CHDDIF);
    const blockEnd = appends || source.size >= destination.size ? Int.CHSDIF : Int.CHDDIF;
    return matched || flags & blockEnd ? flags | this.endBlock() : flags;
  }

  private get appends(): boolean {
    return this.context.crc.appendsFor(this.channel);
  }

  private get sourceAddress(): number {
    return (this.sourceStart.value + this.source.position) | 0;
  }

  private get destinationAddress(): number {
    return (this.destinationStart.value + this.destination.position) | 0;
  }

  private restart(side: Cursor): void {
    side.rewind();
    this.leaveCell();
  }

  private endBlock(): number {
    this.rewind();
    const isWritten = !this.appends || this.write(this.context.crc.result, Math.min(this.destination.size, WORD_SIZE));
    return isWritten ? Int.CHBCIF | Int.CHCCIF : Int.CHERIF;
  }

  /** Writes in as many pieces as the destination's alignment asks for. */
  private write(value: number, count: number): boolean {
    const start = this.destinationAddress;
    for (let done = 0; done < count; ) {
      const address = (start + done) | 0;
      const size = sizeAt(address, count - done);
      if (!this.bus.writeAs(this.master, address, size, (value >>> (8 * done)) & bits(8 * size - 1, 0))) {
        this.fail(address, false);
        return false;
      }
      done += size;
    }
    return true;
  }

  private fail(address: number, isRead: boolean): number {
    this.context.noteError(this.channel, address, isRead);
    return Int.CHERIF;
  }
}

/** The widest aligned access of at most `limit` bytes. */
function sizeAt(address: number, limit: number): AccessSize {
  if (limit >= 4 && (address & 3) === 0) return 4;
  return limit >= 2 && (address & 1) === 0 ? 2 : 1;
}
