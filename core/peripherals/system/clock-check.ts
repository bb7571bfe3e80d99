// The limits of the clock tree (data sheet, tables 37-17 to 37-19).

import { field } from "../../bits.js";
import type { Chip } from "../../chip.js";
import type { Family } from "../../devices/parts.js";
import { Devcfg1, readConfiguration } from "./configuration-words.js";
import { Osccon, POSC_DISABLED, Source } from "./oscillators.js";
import { PLLICLK, pllHertz } from "./pll.js";

const MEGAHERTZ = 1e6;
const MAX_SYSCLK = { EC: 200, EF: 252 };
/** Boards do run somewhat outside the limits. A wrong crystal is usually off by a half or more. */
const TOLERANCE = 1.25;
/** The crystals that boards have, in MHz. */
const USUAL_CRYSTALS = [8, 10, 12, 16, 20, 24, 25, 32, 48, 50];

type Stage = readonly [name: string, hertz: number, leastMegahertz: number, mostMegahertz: number];

/** Why the chip cannot run from the board's crystal as it is set up just now, and what to do. Has no effect. */
export function whyClockIsImpossible(chip: Chip): string | undefined {
  const usesCrystal = stagesAfter(chip, chip.board.crystalHertz, chip.part.family).length > 0;
  if (usesCrystal && field(readConfiguration(chip).words[1], Devcfg1.POSCMOD) === POSC_DISABLED) {
    return "the system clock is set to come from the crystal, but DEVCFG1.POSCMOD turns the primary oscillator off";
  }
  return describeExcess(chip, TOLERANCE);
}

/** The same for a clock that is at all outside the data sheet's limits. */
export function whyClockIsDoubtful(chip: Chip): string | undefined {
  return describeExcess(chip, 1);
}

function describeExcess(chip: Chip, tolerance: number): string | undefined {
  const { crystalHertz } = chip.board;
  const stage = stagesAfter(chip, crystalHertz, chip.part.family).find((each) => !isWithin(each, tolerance));
  if (!stage) return undefined;
  const [name, hertz, least, most] = stage;
  const limits = least === 0 ? `at most ${most} MHz` : `${least} to ${most} MHz`;
  return `with a crystal of ${inMegahertz(crystalHertz)}, ${name} would run at ${inMegahertz(hertz)}, but the chip allows ${limits}; ${adviceFor(chip)}`;
}

function adviceFor(chip: Chip): string {
  const suits = (hertz: number, family: Family): boolean =>
    stagesAfter(chip, hertz, family).every((stage) => isWithin(stage, 1));
  if (suits(chip.board.crystalHertz, "EF")) {
    return "name an EF part with --device, or give the board's crystal with --crystal";
  }
  const fitting = USUAL_CRYSTALS.filter((megahertz) => suits(megahertz * MEGAHERTZ, chip.part.family));
  const hint = fitting.length > 0 ? ` (the settings suit ${fitting.join(" or ")} MHz)` : "";
  return `give the board's crystal with --crystal${hint}`;
}

function isWithin([, hertz, least, most]: Stage, tolerance: number): boolean {
  return hertz >= (least * MEGAHERTZ) / tolerance && hertz <= most * MEGAHERTZ * tolerance;
}

function stagesAfter({ registers }: Chip, crystalHertz: number, family: Family): Stage[] {
  const source = registers.named("OSCCON").field(Osccon.COSC);
  const spllcon = registers.named("SPLLCON");
  if (source === Source.POSC) return [["the primary oscillator", crystalHertz, 0, 64]];
  if (source !== Source.SPLL || spllcon.has(PLLICLK)) return [];
  const { input, vco, output } = pllHertz(spllcon.value, crystalHertz);
  return [
    ["the system clock", output, 0, MAX_SYSCLK[family]],
    ["the PLL's input", input, 5, 64],
    ["the PLL's oscillator", vco, 350, 700],
  ];
}

function inMegahertz(hertz: number): string {
  return `${Number((hertz / MEGAHERTZ).toPrecision(6))} MHz`;
}
