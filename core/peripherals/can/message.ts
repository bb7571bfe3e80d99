// A CAN frame in the layout that it has in a FIFO: two words of header and two of data.

import { bit, bits, field, withField } from "../../bits.js";
import type { CanFrame } from "../../inputs/events.js";
import type { State } from "../../memory/state.js";

export const MESSAGE_WORDS = 4;
export const FIRST_DATA_WORD = 2;
export const EID_WIDTH = 18;
const MAX_DATA_BYTES = 8;

const Header0 = { SID: bits(10, 0), FILHIT: bits(15, 11), CMSGTS: bits(31, 16) };
const Header1 = { DLC: bits(3, 0), RTR: bit(9), EID: bits(27, 10), IDE: bit(28), SRR: bit(29) };

export class Message {
  readonly words: Int32Array;
  readonly data: Uint8Array;

  constructor(state: State) {
    this.words = state.wordArray(MESSAGE_WORDS);
    this.data = new Uint8Array(this.words.buffer, this.words.byteOffset + 4 * FIRST_DATA_WORD, MAX_DATA_BYTES);
  }

  get sid(): number {
    return this.words[0] & Header0.SID;
  }

  get eid(): number {
    return field(this.words[1], Header1.EID);
  }

  get isExtended(): boolean {
    return (this.words[1] & Header1.IDE) !== 0;
  }

  get isRemote(): boolean {
    return (this.words[1] & Header1.RTR) !== 0;
  }

  get dlc(): number {
    return this.words[1] & Header1.DLC;
  }

  get dataLength(): number {
    return this.isRemote ? 0 : Math.min(this.dlc, MAX_DATA_BYTES);
  }

  /** The arbitration field as it goes onto the bus, where a zero beats a one: the lower rank wins. */
  get rank(): number {
    const rtr = this.isRemote ? 1 : 0;
    const afterSid = this.isExtended ? (0b11 << (EID_WIDTH + 1)) | (this.eid << 1) | rtr : rtr << (EID_WIDTH + 2);
    return ((this.sid << (EID_WIDTH + 3)) | afterSid) >>> 0;
  }

  /** Takes the form in which a receiver stores the frame. */
  load({ id, extended, remote, dlc, bytes }: CanFrame): void {
    const { words, data } = this;
    words[0] = (extended ? id >>> EID_WIDTH : id) & Header0.SID;
    words[1] = (dlc & Header1.DLC) | (remote ? Header1.RTR | Header1.SRR : 0);
    if (extended) words[1] = withField(words[1] | Header1.IDE | Header1.SRR, Header1.EID, id);
    const length = Math.min(this.dataLength, bytes.length);
    for (let index = 0; index < MAX_DATA_BYTES; index++) data[index] = index < length ? bytes[index] : 0;
  }

  stamp(filter: number, time: number): void {
    this.words[0] = withField(withField(this.sid, Header0.FILHIT, filter), Header0.CMSGTS, time);
  }

  toFrame(): CanFrame {
    return {
      id: this.isExtended ? (this.sid << EID_WIDTH) | this.eid : this.sid,
      extended: this.isExtended,
      remote: this.isRemote,
      dlc: this.dlc,
      bytes: this.data.slice(0, this.dataLength),
    };
  }
}
