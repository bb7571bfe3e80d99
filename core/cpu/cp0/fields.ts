// The fields of the CP0 registers that more than one file needs.

import { bit, bits } from "../../bits.js";

export const Status = {
  IE: bit(0),
  EXL: bit(1),
  ERL: bit(2),
  UM: bit(4),
  IM: bits(9, 8),
  IPL: bits(16, 10),
  /** The eighth bit of IPL, apart from the others. */
  IPL7: bit(18),
  NMI: bit(19),
  SR: bit(20),
  TS: bit(21),
  BEV: bit(22),
  MX: bit(24),
  FR: bit(26),
  RP: bit(27),
  CU0: bit(28),
  CU1: bit(29),
} as const;

export const Cause = {
  EXCCODE: bits(6, 2),
  IP0: bit(8),
  IP1: bit(9),
  RIPL: bits(17, 10),
  WP: bit(22),
  IV: bit(23),
  AP: bit(24),
  IC: bit(25),
  DC: bit(27),
  CE: bits(29, 28),
  TI: bit(30),
  BD: bit(31),
} as const;

export const SrsCtl = { CSS: bits(3, 0), PSS: bits(9, 6), ESS: bits(15, 12), EICSS: bits(21, 18) } as const;

export const IntCtl = {
  VS: bits(9, 5),
  USEKSTK: bit(13),
  APE: bit(14),
  CLREXL: bit(15),
  STKDEC: bits(20, 16),
  ICE: bit(21),
  PF: bit(22),
} as const;

export const Config = { K0: bits(2, 0) } as const;
export const Config3 = { BOOTS_MICROMIPS: bit(14), ISAONEXC: bit(16) } as const;

export type AccessKind = "fetch" | "load" | "store";
