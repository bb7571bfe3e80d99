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
/** A line that never ends, such as a prompt, holds up the other UARTs for no more than this many bytes. */
const MAX_WAITING = 256;

/**
 * Turns what the firmware sends into text for a terminal. Every kind of line end becomes a line feed, and whatever
 * is not printable UTF-8 is spelled out. UARTs that send at once take turns by the line, under labels.
 */
export class LiveOutput {
  private unit: number | undefined;
  /** The bytes of a UTF-8 sequence that is not complete yet. */
  private sequence: number[] = [];
  private isAtLineStart = true;
  /** By UART: the other half of a two-byte line end, if one has just begun. */
  private readonly lineEndRests = new Map<number, number>();
  /** By UART: what it has sent while another was in the middle of a line. */
  private readonly waiting = new Map<number, number[]>();

  constructor(private readonly write: (text: string) => void) {}

  character(unit: number, character: number): void {
    const byte = character & 0xff;
    const isRest = byte === this.lineEndRests.get(unit);
    this.lineEndRests.delete(unit);
    if (isRest) return;
    if (isLineEnd(byte)) this.lineEndRests.set(unit, byte === LINE_FEED ? CARRIAGE_RETURN : LINE_FEED);
    this.unit ??= unit;
    if (unit === this.unit) this.putByte(byte);
    else if (this.hold(unit, byte) > MAX_WAITING) this.release(unit);
    for (const other of this.waiting.keys()) if (this.isAtLineStart) this.release(other);
  }

  frame(time: Picoseconds, unit: number, frame: CanFrame): void {
    this.finish();
    this.line(`CAN${unit} ${formatCanFrame(frame)} at ${formatTime(time / NANOSECOND)}`);
  }

  /** Puts trusted text on a line of its own. */
  line(text: string): void {
    this.endLine();
    this.put(`${text}\n`);
  }

  /** Writes all that is held back. */
  finish(): void {
    for (const unit of this.waiting.keys()) this.release(unit);
    this.endLine();
  }

  private endLine(): void {
    this.dropSequence();
    if (!this.isAtLineStart) this.put("\n");
  }

  /** Gives the number of bytes that the UART has waiting. */
  private hold(unit: number, byte: number): number {
    const bytes = this.waiting.get(unit) ?? [];
    this.waiting.set(unit, bytes);
    return bytes.push(byte);
  }

  private release(unit: number): void {
    this.line(`--- UART${unit} ---`);
    this.unit = unit;
    for (const byte of this.waiting.get(unit) ?? []) this.putByte(byte);
    this.waiting.delete(unit);
  }

  private putByte(byte: number): void {
    if (byte < FIRST_CONTINUATION || byte >= FIRST_LEAD) this.dropSequence();
    if (isLineEnd(byte)) this.put("\n");
    else if (byte >= FIRST_CONTINUATION) this.extendSequence(byte);
    else this.put(byte === TAB ? "\t" : harmless(String.fromCharCode(byte)));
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

function isLineEnd(byte: number): boolean {
  return byte === LINE_FEED || byte === CARRIAGE_RETURN;
}
