// The bits of a DMA channel's registers.

import { bit, bits } from "../../bits.js";

/** DCHxCON, Register 10-7. */
export const Control = {
  CHPRI: bits(1, 0),
  CHEDET: bit(2),
  CHAEN: bit(4),
  CHCHN: bit(5),
  CHAED: bit(6),
  CHEN: bit(7),
  CHCHNS: bit(8),
  CHPATLEN: bit(11),
  CHPIGNEN: bit(13),
  CHBUSY: bit(15),
  CHPIGN: bits(31, 24),
} as const;
export const WRITABLE_CONTROL = Control.CHPIGN | Control.CHPIGNEN | Control.CHPATLEN | bits(8, 4) | Control.CHPRI;

/** DCHxECON, Register 10-8. */
export const Events = {
  AIRQEN: bit(3),
  SIRQEN: bit(4),
  PATEN: bit(5),
  CABORT: bit(6),
  CFORCE: bit(7),
  CHSIRQ: bits(15, 8),
  CHAIRQ: bits(23, 16),
} as const;

/** DCHxINT, Register 10-9. */
export const Int = {
  CHERIF: bit(0),
  CHTAIF: bit(1),
  CHCCIF: bit(2),
  CHBCIF: bit(3),
  CHDHIF: bit(4),
  CHDDIF: bit(5),
  CHSHIF: bit(6),
  CHSDIF: bit(7),
} as const;
export const FLAGS = bits(7, 0);
export const ENABLE_SHIFT = 16;
