// Hi-Speed USB (data sheet, section 11), with no cable plugged in.

import { bit, bits } from "../../bits.js";
import type { Family } from "../../devices/parts.js";
import { type ModuleOutline, type RegisterOutline, range, readOnly, row } from "./outline.js";

const BASE = 0xbf8e3000;
const USBCRCON_ADDRESS = 0xbf884000;

const INTERRUPT_FLAGS = bits(23, 16);
const OTG_STATUS = bits(7, 2);
const BDEV = bit(7);
const SOFT_RESET = bits(31, 24);
const FLSHFIFO = bit(24);
const TX_FLUSH = bit(19);
const RX_FLUSH = bit(20);
const USBCRCON_FLAGS = bits(26, 24);

/** The control registers of one endpoint. Those with the prefix USBIEN show the endpoint that USBCSR3 selects. */
function endpoint(prefix: string, offset: number): RegisterOutline[] {
  return row(offset, 4, [
    { name: `${prefix}CSR0`, fixed: TX_FLUSH },
    { name: `${prefix}CSR1`, fixed: RX_FLUSH },
    `${prefix}CSR2`,
    `${prefix}CSR3`,
  ]);
}

export function usb(family: Family): ModuleOutline {
  const registers = [
    ...row(0x000, 4, [
      { name: "USBCSR0", reset: 0x2000, fixed: INTERRUPT_FLAGS },
      { name: "USBCSR1", reset: 0x00ff0000, fixed: bits(7, 0) },
      { name: "USBCSR2", reset: 0x060000fe, fixed: INTERRUPT_FLAGS },
      "USBCSR3",
    ]),
    ...endpoint("USBIEN", 0x010),
    ...range(0, 7).flatMap((n) => [
      { name: `USBFIFO${n}`, offset: 0x020 + 4 * n },
      ...row(0x080 + 8 * n, 4, [`USBE${n}TXA`, `USBE${n}RXA`]),
      ...row(0x204 + 0x10 * n, 4, [`USBDMA${n + 1}C`, `USBDMA${n + 1}A`, `USBDMA${n + 1}N`]),
    ]),
    ...row(0x060, 4, [{ name: "USBOTG", reset: BDEV, fixed: OTG_STATUS }, "USBFIFOA"]),
    ...row(0x06c, 4, [readOnly("USBHWVER")]),
    { name: "USBINFO", offset: 0x078, reset: 0x3c5c8c77, fixed: bits(15, 0) },
    { name: "USBEOFRST", offset: 0x07c, reset: 0x00727780, fixed: SOFT_RESET },
    { name: "USBE0CSR0", offset: 0x100, fixed: FLSHFIFO },
    ...row(0x108, 4, ["USBE0CSR2", "USBE0CSR3"]),
    ...range(1, 7).flatMap((n) => [
      ...endpoint(`USBE${n}`, 0x100 + 0x10 * n),
      { name: `USBE${n}RPC`, offset: 0x300 + 4 * n },
    ]),
    ...row(0x200, 4, [readOnly("USBDMAINT")]),
    ...row(0x340, 4, ["USBDPBFD", { name: "USBTMCON1", reset: 0x05e64074 }, "USBTMCON2"]),
    ...row(0x360, 4, ["USBLPMR1", "USBLMPR2"]),
  ];
  if (family === "EF") registers.push({ name: "USBCRCON", offset: USBCRCON_ADDRESS - BASE, fixed: USBCRCON_FLAGS });
  return { name: "USB", title: "USB", base: BASE, registers };
}
