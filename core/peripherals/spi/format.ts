import type { Word } from "../../memory/cells.js";
import { Con, Con2 } from "./registers.js";

export const FIFO_BYTES = 16;
const MAX_FRMCNT = 5;

/** The bits of data, and the clocks that they take, for each value of MODE32 and MODE16. */
const PLAIN_BITS = [8, 16, 32, 32];
const AUDIO_DATA_BITS = [16, 16, 32, 24];
const AUDIO_CHANNEL_BITS = [16, 32, 32, 32];

/** What SPIxCON and SPIxCON2 say of the words on the bus. */
export class Format {
  constructor(
    private readonly con: Word,
    private readonly con2: Word,
  ) {}

  get isAudio(): boolean {
    return this.con2.has(Con2.AUDEN);
  }

  get isFramed(): boolean {
    return this.con.has(Con.FRMEN) && !this.isAudio;
  }

  /** Whether the other side decides when a word is sent: it gives the clock, or the frame pulse. */
  get isLedFromOutside(): boolean {
    return this.isFramed ? this.con.has(Con.FRMSYNC) : !this.con.has(Con.MSTEN);
  }

  get dataBits(): number {
    return (this.isAudio ? AUDIO_DATA_BITS : PLAIN_BITS)[this.con.field(Con.MODE)];
  }

  /** A mono sample is sent on both channels. */
  get channelsPerWord(): number {
    return this.isAudio && this.con2.has(Con2.AUDMONO) ? 2 : 1;
  }

  get clocksPerWord(): number {
    return (this.isAudio ? AUDIO_CHANNEL_BITS : PLAIN_BITS)[this.con.field(Con.MODE)] * this.channelsPerWord;
  }

  get wordsPerFrame(): number {
    return this.isFramed ? 1 << Math.min(this.con.field(Con.FRMCNT), MAX_FRMCNT) : 1;
  }

  /** How many words each buffer holds. */
  get depth(): number {
    return this.con.has(Con.ENHBUF) ? Math.floor(FIFO_BYTES / (this.dataBits === 24 ? 4 : this.dataBits / 8)) : 1;
  }
}
