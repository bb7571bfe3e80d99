// The bits of the SPI registers (data sheet, Registers 19-1 to 19-3).

import { bit, bits } from "../../bits.js";

export const Con = {
  FRMEN: bit(31),
  FRMSYNC: bit(30),
  MSSEN: bit(28),
  FRMCNT: bits(26, 24),
  MCLKSEL: bit(23),
  ENHBUF: bit(16),
  ON: bit(15),
  DISSDO: bit(12),
  /** MODE32 and MODE16. */
  MODE: bits(11, 10),
  MSTEN: bit(5),
  DISSDI: bit(4),
  STXISEL: bits(3, 2),
  SRXISEL: bits(1, 0),
} as const;

export const Con2 = {
  SPISGNEXT: bit(15),
  SPIROVEN: bit(11),
  SPITUREN: bit(10),
  IGNROV: bit(9),
  IGNTUR: bit(8),
  AUDEN: bit(7),
  AUDMONO: bit(3),
  AUDMOD: bits(1, 0),
} as const;

export const Stat = {
  RXBUFELM: bits(28, 24),
  TXBUFELM: bits(20, 16),
  SPIBUSY: bit(11),
  SPITUR: bit(8),
  SRMT: bit(7),
  SPIROV: bit(6),
  SPIRBE: bit(5),
  SPITBE: bit(3),
  SPITBF: bit(1),
  SPIRBF: bit(0),
} as const;
