import { hexFile } from "../../core/image/testing/samples.js";

/** Sends the bytes at 0xBFC00040, up to a zero, through UART1 as fast as it can, again and again. */
const CODE = [
  0x3c08bf82, // lui   t0, 0xBF82
  0x34098008, // ori   t1, zero, ON | BRGH
  0xad092000, // sw    t1, U1MODE(t0)
  0x34090400, // ori   t1, zero, UTXEN
  0xad092010, // sw    t1, U1STA(t0)
  0x3c0abfc0, // again: lui t2, 0xBFC0
  0x914b0040, // next:  lbu t3, 0x40(t2)
  0x1160fffd, // beqz  t3, again
  0x254a0001, // addiu t2, t2, 1
  0x8d092010, // full:  lw t1, U1STA(t0)
  0x31290200, // andi  t1, t1, UTXBF
  0x1520fffd, // bnez  t1, full
  0x00000000, // nop
  0x1000fff8, // b     next
  0xad0b2020, // sw    t3, U1TXREG(t0)
  0x00000000,
];

/** An Intel HEX image, without configuration words, that prints a short text for ever. */
export function chatterbox(text: string): Uint8Array {
  const data = [...new Uint8Array(Uint32Array.from(CODE).buffer), ...Buffer.from(text), 0];
  return hexFile([0x1fc00000, data]).bytes;
}
