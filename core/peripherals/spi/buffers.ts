import type { Fifo, Word } from "../../memory/cells.js";
import type { State } from "../../memory/state.js";
import { FIFO_BYTES, type Format } from "./format.js";
import { Con, Stat } from "./registers.js";

const TransmitInterrupt = { allSent: 0, empty: 1, halfEmpty: 2, notFull: 3 } as const;
const ReceiveInterrupt = { empty: 0, notEmpty: 1, halfFull: 2, full: 3 } as const;

/** SPIxTXB and SPIxRXB, and the status bits and interrupt conditions that follow from how full they are. */
export class Buffers {
  readonly transmit: Fifo;
  readonly receive: Fifo;

  constructor(
    state: State,
    private readonly con: Word,
    private readonly format: Format,
  ) {
    this.transmit = state.fifo(FIFO_BYTES);
    this.receive = state.fifo(FIFO_BYTES);
  }

  get isTransmitFull(): boolean {
    return this.transmit.length >= this.format.depth;
  }

  get isReceiveFull(): boolean {
    return this.receive.length >= this.format.depth;
  }

  show(stat: Word): void {
    const isEnhanced = this.con.has(Con.ENHBUF);
    stat.turn(Stat.SPITBE, this.transmit.isEmpty);
    stat.turn(Stat.SPITBF, this.isTransmitFull);
    stat.turn(Stat.SPIRBE, this.receive.isEmpty);
    stat.turn(Stat.SPIRBF, this.isReceiveFull);
    stat.setField(Stat.TXBUFELM, isEnhanced ? this.transmit.length : 0);
    stat.setField(Stat.RXBUFELM, isEnhanced ? this.receive.length : 0);
  }

  asksToTransmit(isShifting: boolean): boolean {
    switch (this.con.has(Con.ENHBUF) ? this.con.field(Con.STXISEL) : TransmitInterrupt.empty) {
      case TransmitInterrupt.allSent:
        return this.transmit.isEmpty && !isShifting;
      case TransmitInterrupt.empty:
        return this.transmit.isEmpty;
      case TransmitInterrupt.halfEmpty:
        return 2 * this.transmit.length <= this.format.depth;
      default:
        return !this.isTransmitFull;
    }
  }

  asksToReceive(): boolean {
    switch (this.con.has(Con.ENHBUF) ? this.con.field(Con.SRXISEL) : ReceiveInterrupt.full) {
      case ReceiveInterrupt.empty:
        return this.receive.isEmpty;
      case ReceiveInterrupt.notEmpty:
        return !this.receive.isEmpty;
      case ReceiveInterrupt.halfFull:
        return 2 * this.receive.length >= this.format.depth;
      default:
        return this.isReceiveFull;
    }
  }
}
