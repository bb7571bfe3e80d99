// Fault confinement by the rules of CAN 2.0 (Register 29-5).

import { bit, bits } from "../../bits.js";
import type { Register } from "../../memory/registers.js";
import type { CanContext } from "./fifos.js";
import { type CanFlags, CanInt } from "./flags.js";

const RERRCNT = bits(7, 0);
const TERRCNT = bits(15, 8);
const EWARN = bit(16);
const RXWARN = bit(17);
const TXWARN = bit(18);
const RXBP = bit(19);
const TXBP = bit(20);
const TXBO = bit(21);
const STATES = bits(21, 16);

const WARNING_LIMIT = 96;
const PASSIVE_LIMIT = 128;
const MAX_COUNT = 255;
const TRANSMIT_PENALTY = 8;

export class ErrorCounters {
  private readonly trec: Register;
  private readonly flags: CanFlags;

  constructor({ module, prefix, flags }: CanContext) {
    this.trec = module.register(`${prefix}TREC`, 0x40);
    this.flags = flags;
  }

  get isBusOff(): boolean {
    return this.trec.has(TXBO);
  }

  clear(): void {
    this.trec.value = 0;
  }

  countReception(): void {
    const errors = this.receiveErrors;
    if (errors > 0) this.set(this.transmitErrors, Math.min(errors, PASSIVE_LIMIT) - 1);
  }

  countTransmission(): void {
    if (this.transmitErrors > 0) this.set(this.transmitErrors - 1, this.receiveErrors);
  }

  countReceiveError(): void {
    this.set(this.transmitErrors, this.receiveErrors + 1);
  }

  countTransmitError(): void {
    this.set(this.transmitErrors + TRANSMIT_PENALTY, this.receiveErrors);
  }

  /** A node that is alone on the bus becomes error-passive, but never goes off the bus. */
  countMissingAcknowledge(): void {
    if (!this.trec.has(TXBP | RXBP)) this.countTransmitError();
  }

  private get transmitErrors(): number {
    return this.trec.field(TERRCNT);
  }

  private get receiveErrors(): number {
    return this.trec.field(RERRCNT);
  }

  private set(transmitErrors: number, receiveErrors: number): void {
    const { trec } = this;
    const busOff = transmitErrors > MAX_COUNT ? TXBO : 0;
    const states = busOff | stateOf(transmitErrors, TXWARN, TXBP) | stateOf(receiveErrors, RXWARN, RXBP);
    const entered = states & ~(trec.value & STATES);
    trec.value = states;
    trec.setField(TERRCNT, Math.min(transmitErrors, MAX_COUNT));
    trec.setField(RERRCNT, Math.min(receiveErrors, MAX_COUNT));
    if (entered !== 0) this.flags.turn(CanInt.CERRIF, true);
  }
}

function stateOf(errors: number, warning: number, passive: number): number {
  if (errors >= PASSIVE_LIMIT) return passive;
  return errors >= WARNING_LIMIT ? warning | EWARN : 0;
}
