import { isUtf8 } from "node:buffer";
import type { CanFrame } from "../../core/inputs/events.js";
import { NANOSECOND, type Picoseconds } from "../../core/time.js";
import { formatCanFrame } from "../../corpus/export/candump.js";
import { escapeByte, formatTime, harmless } from "./text.js";

const TAB = 0x09;
const LINE_FEED = 0x0a;
const CARRIAGE_RETURN = 0x0d;
const FIRST_CONTINUATION = 0x80;
const FIRST_LEAD = 0xc0;
const MAX_SEQUENCE_LENGTH = 4;

/**
 * Turns what the firmware sends into text for a terminal. Every kind of line end becomes a line feed, and whatever
 * is not printable UTF-8 is spelled out. A label marks each change from one UART to another.
 */
export class LiveOutput {
  private unit: number | undefined;
  /** The bytes of a UTF-8 sequence that is not complete yet. */
  private sequence: number[] = [];
  private isAtLineStart = true;
  /** The other half of a two-byte line end, if one has just begun. */
  private lineEndRest: number | undefined;

  constructor(private readonly write: (text: string) => void) {}

  character(unit: number, character: number): void {
    if (unit !== (this.unit ?? unit)) this.line(`--- UART${unit} ---`);
    this.unit = unit;
    const byte = character & 0xff;
    if (byte < FIRST_CONTINUATION || byte >= FIRST_LEAD) this.dropSequence();
    const isRest = byte === this.lineEndRest;
    this.lineEndRest = undefined;
    if (isRest) return;
    if (byte === LINE_FEED || byte === CARRIAGE_RETURN) {
      this.lineEndRest = byte === LINE_FEED ? CARRIAGE_RETURN : LINE_FEED;
      this.put("\n");
    } else if (byte >= FIRST_CONTINUATION) this.extendSequence(byte);
    else this.put(byte === TAB ? "\t" : harmless(String.fromCharCode(byte)));
  }

  frame(time: Picoseconds, unit: number, frame: CanFrame): void {
    this.line(`CAN${unit} ${formatCanFrame(frame)} at ${formatTime(time / NANOSECOND)}`);
  }

  /** Puts trusted text on a line of its own. */
  line(text: string): void {
    this.endLine();
    this.put(`${text}\n`);
  }

  endLine(): void {
    this.dropSequence();
    if (!this.isAtLineStart) this.put("\n");
  }

  private extendSequence(byte: number): void {
    this.sequence.push(byte);
    const bytes = Buffer.from(this.sequence);
    if (isUtf8(bytes)) {
      this.sequence = [];
      this.put(harmless(bytes.toString()));
    } else if (bytes[0] < FIRST_LEAD || bytes.length === MAX_SEQUENCE_LENGTH) this.dropSequence();
  }

  private dropSequence(): void {
    if (this.sequence.length > 0) this.put(this.sequence.splice(0).map(escapeByte).join(""));
  }

  private put(text: string): void {
    this.isAtLineStart = text.endsWith("\n");
    this.write(text);
  }
}
