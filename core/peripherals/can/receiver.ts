// Decides where a received frame goes, and puts it there.

import { lowestBit } from "../../bits.js";
import type { CanFilter } from "../../inputs/sources.js";
import { type CanControl, DNCNT } from "./control.js";
import type { MessageFifo } from "./fifo.js";
import type { CanContext, MessageFifos } from "./fifos.js";
import { AcceptanceFilters } from "./filters.js";
import type { Message } from "./message.js";
import type { TimeStamps } from "./time-stamps.js";

const NO_FILTER = -1;

export class CanReceiver {
  private readonly filters: AcceptanceFilters;
  private readonly rejected: string;
  private readonly overflowed: string;

  constructor(
    private readonly context: CanContext,
    private readonly control: CanControl,
    private readonly fifos: MessageFifos,
    private readonly timeStamps: TimeStamps,
  ) {
    this.filters = new AcceptanceFilters(context);
    this.rejected = `${context.name}: no filter accepted a frame`;
    this.overflowed = `${context.name}: a frame was lost to a full FIFO`;
  }

  /** Why no frame at all can be received until software acts. */
  get blocked(): string | undefined {
    const fifos = this.liveFilters().map((filter) => this.fifoOf(filter));
    if (fifos.length === 0) return "no acceptance filter is enabled";
    return fifos.every(wouldOverflow) ? "the receive FIFOs are full" : undefined;
  }

  describeFilters(): CanFilter[] {
    return this.liveFilters().flatMap((filter) => this.filters.describe(filter));
  }

  hasRoomFor(message: Message): boolean {
    const filter = this.choose(message);
    return filter === NO_FILTER || !wouldOverflow(this.fifoOf(filter));
  }

  receive(message: Message): void {
    const { chip, flags } = this.context;
    const filter = this.choose(message);
    if (filter === NO_FILTER) {
      chip.notices.raise("input-not-taken", this.rejected);
      return;
    }
    flags.noteFilterHit(filter);
    const fifo = this.fifoOf(filter);
    if (fifo.transmits) fifo.requestTransmission();
    else if (fifo.isFull) {
      fifo.overflow();
      chip.notices.raise("input-not-taken", this.overflowed);
    } else {
      message.stamp(filter, this.timeStamps.stamp);
      fifo.store(message);
    }
  }

  /** The first matching filter whose FIFO has room or, if all are full, the first of them. */
  private choose(message: Message): number {
    let firstFull = NO_FILTER;
    for (let rest = this.filters.matching(message, this.control.con.field(DNCNT)); rest !== 0; rest &= rest - 1) {
      const filter = lowestBit(rest);
      const fifo = this.fifoOf(filter);
      if (fifo.transmits ? message.isRemote && fifo.answersRemoteFrames : !fifo.isFull) return filter;
      if (!fifo.transmits && firstFull === NO_FILTER) firstFull = filter;
    }
    return firstFull;
  }

  private liveFilters(): number[] {
    return this.filters.listEnabled().filter((filter) => {
      const fifo = this.fifoOf(filter);
      return !fifo.transmits || fifo.answersRemoteFrames;
    });
  }

  private fifoOf(filter: number): MessageFifo {
    return this.fifos.all[this.filters.fifoOf(filter)];
  }
}

function wouldOverflow(fifo: MessageFifo): boolean {
  return !fifo.transmits && fifo.isFull;
}
