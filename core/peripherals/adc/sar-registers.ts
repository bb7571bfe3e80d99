// The control bits of the EF family's converter.

import { bit, bits } from "../../bits.js";

/** ADCCON1. */
export const Con1 = {
  STRGLVL: bit(3),
  IRQVS: bits(6, 4),
  FSPBCLKEN: bit(9),
  FSSCLKEN: bit(10),
  CVDEN: bit(11),
  AICPMPEN: bit(12),
  SIDL: bit(13),
  ON: bit(15),
  STRGSRC: bits(20, 16),
  SELRES: bits(22, 21),
  FRACT: bit(23),
  TRBSLV: bits(26, 24),
  TRBMST: bits(29, 27),
  TRBEN: bit(31),
} as const;

/** ADCCON2, without its flags. */
export const Con2 = {
  ADCDIV: bits(6, 0),
  ADCEIS: bits(10, 8),
  ADCEIOVR: bit(12),
  EOSIEN: bit(13),
  REFFLTIEN: bit(14),
  BGVRIEN: bit(15),
  SAMC: bits(25, 16),
  CVDCPL: bits(28, 26),
} as const;
export const EOSRDY = bit(29);
export const BGVRRDY = bit(31);

/** ADCCON3, without its flag and the commands that clear themselves. */
export const Con3 = {
  ADINSEL: bits(5, 0),
  GLSWTRG: bit(7),
  SAMP: bit(9),
  UPDIEN: bit(11),
  TRGSUSP: bit(12),
  VREFSEL: bits(15, 13),
  DIGEN: bits(20, 16) | bit(23),
  CONCLKDIV: bits(29, 24),
  ADCSEL: bits(31, 30),
} as const;
export const GSWTRG = bit(6);
export const RQCNVRT = bit(8);
export const UPDRDY = bit(10);

/** ADCxTIME. */
export const Time = { SAMC: bits(9, 0), ADCDIV: bits(22, 16), SELRES: bits(25, 24), ADCEIS: bits(28, 26) } as const;

/** ADCTRGMODE. Each further circuit's SHxALT is two bits higher. */
export const SH0ALT = bits(17, 16);
export const TRIGGER_MODES = bits(25, 16) | bits(12, 8) | bits(4, 0);

export function everyBitOf(fields: Readonly<Record<string, number>>): number {
  return Object.values(fields).reduce((all, mask) => all | mask, 0);
}
