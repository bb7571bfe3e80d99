// The limits of the clock tree (data sheet, tables 37-17 to 37-19).

import { field } from "../../bits.js";
import type { Chip } from "../../chip.js";
import { Devcfg1, readConfiguration } from "./configuration-words.js";
import { Osccon, POSC_DISABLED, Source } from "./oscillators.js";
import { PLLICLK, pllHertz } from "./pll.js";

const MEGAHERTZ = 1e6;
const MAX_SYSCLK = { EC: 200, EF: 252 };
/** Boards do run somewhat outside the limits. A wrong crystal is usually off by a half or more. */
const TOLERANCE = 1.25;

type Stage = readonly [name: string, hertz: number, leastMegahertz: number, mostMegahertz: number];

/** Why the chip cannot run from the board's crystal as it is set up just now, if it cannot. Has no effect. */
export function whyClockIsImpossible(chip: Chip): string | undefined {
  const stages = stagesAfterCrystal(chip);
  if (stages.length > 0 && field(readConfiguration(chip).words[1], Devcfg1.POSCMOD) === POSC_DISABLED) {
    return "the system clock is set to come from the crystal, but DEVCFG1.POSCMOD turns the primary oscillator off";
  }
  for (const [name, hertz, least, most] of stages) {
    if (hertz >= (least * MEGAHERTZ) / TOLERANCE && hertz <= most * MEGAHERTZ * TOLERANCE) continue;
    const limits = least === 0 ? `at most ${most} MHz` : `${least} to ${most} MHz`;
    return `with a crystal of ${inMegahertz(chip.board.crystalHertz)}, ${name} would run at ${inMegahertz(hertz)}, but the chip allows ${limits}`;
  }
  return undefined;
}

function stagesAfterCrystal({ registers, board, part }: Chip): Stage[] {
  const source = registers.named("OSCCON").field(Osccon.COSC);
  const spllcon = registers.named("SPLLCON");
  if (source === Source.POSC) return [["the primary oscillator", board.crystalHertz, 0, 64]];
  if (source !== Source.SPLL || spllcon.has(PLLICLK)) return [];
  const { input, vco, output } = pllHertz(spllcon.value, board.crystalHertz);
  return [
    ["the system clock", output, 0, MAX_SYSCLK[part.family]],
    ["the PLL's input", input, 5, 64],
    ["the PLL's oscillator", vco, 350, 700],
  ];
}

function inMegahertz(hertz: number): string {
  return `${Number((hertz / MEGAHERTZ).toPrecision(6))} MHz`;
}
