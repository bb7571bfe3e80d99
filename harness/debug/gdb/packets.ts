// The framing of GDB's remote serial protocol: `$payload#checksum`. Text is Latin-1, one character to a byte.

export const MAX_PACKET_SIZE = 0x4000;
const CTRL_C = "\x03";
const CHECKSUM_DIGITS = 2;

export type Message =
  | { readonly kind: "packet"; readonly payload: string }
  /** A packet with a wrong checksum, or too long a one. */
  | { readonly kind: "damaged" }
  | { readonly kind: "resend" }
  | { readonly kind: "interrupt" };

/** Finds the messages in a stream, however it is cut up. It never holds more than one packet. */
export class PacketReader {
  /** Undefined between packets. */
  private payload: string | undefined;
  private checksum: string | undefined;

  read(chunk: Uint8Array): Message[] {
    return [...chunk].flatMap((byte) => this.take(String.fromCharCode(byte)) ?? []);
  }

  private take(character: string): Message | undefined {
    if (character === "$") [this.payload, this.checksum] = ["", undefined];
    else if (this.payload === undefined) return outsidePacket(character);
    else if (this.checksum !== undefined) return this.extendChecksum(this.payload, this.checksum + character);
    else if (character === "#") this.checksum = "";
    else if (this.payload.length <= MAX_PACKET_SIZE) this.payload += character;
    return undefined;
  }

  private extendChecksum(payload: string, checksum: string): Message | undefined {
    this.checksum = checksum;
    if (checksum.length < CHECKSUM_DIGITS) return undefined;
    this.payload = undefined;
    const isSound = payload.length <= MAX_PACKET_SIZE && checksum.toLowerCase() === checksumOf(payload);
    return isSound ? { kind: "packet", payload } : { kind: "damaged" };
  }
}

function outsidePacket(character: string): Message | undefined {
  if (character === CTRL_C) return { kind: "interrupt" };
  return character === "-" ? { kind: "resend" } : undefined;
}

/** The payload must hold none of `$#}*`. */
export function framePacket(payload: string): string {
  return `$${payload}#${checksumOf(payload)}`;
}

function checksumOf(payload: string): string {
  const sum = Buffer.from(payload, "latin1").reduce((total, byte) => (total + byte) & 0xff, 0);
  return sum.toString(16).padStart(CHECKSUM_DIGITS, "0");
}
