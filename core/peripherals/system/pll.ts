// The arithmetic of the system PLL (data sheet, register 8-3).

import { bit, bits, field, withField } from "../../bits.js";
import { Devcfg2 } from "./configuration-words.js";

export const PLLICLK = bit(7);
const PLLRANGE = bits(2, 0);
const PLLIDIV = bits(10, 8);
const PLLMULT = bits(22, 16);
const PLLODIV = bits(26, 24);
export const SPLLCON_WRITABLE = PLLRANGE | PLLICLK | PLLIDIV | PLLMULT | PLLODIV;
const OUTPUT_DIVIDERS = [2, 2, 4, 8, 16, 32, 32, 32];

const DEFAULTS = [
  [PLLRANGE, Devcfg2.FPLLRNG],
  [PLLICLK, Devcfg2.FPLLICLK],
  [PLLIDIV, Devcfg2.FPLLIDIV],
  [PLLMULT, Devcfg2.FPLLMULT],
  [PLLODIV, Devcfg2.FPLLODIV],
];

export function spllconAfterReset(devcfg2: number): number {
  return DEFAULTS.reduce((spllcon, [to, from]) => withField(spllcon, to, field(devcfg2, from)), 0);
}

/** The frequencies along the PLL, when the oscillator that PLLICLK selects runs at `sourceHertz`. */
export function pllHertz(spllcon: number, sourceHertz: number): { input: number; vco: number; output: number } {
  const input = spllcon & PLLICLK ? sourceHertz : sourceHertz / (field(spllcon, PLLIDIV) + 1);
  const vco = input * (field(spllcon, PLLMULT) + 1);
  return { input, vco, output: vco / OUTPUT_DIVIDERS[field(spllcon, PLLODIV)] };
}
