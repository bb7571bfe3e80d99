// What programming and erasing do to the cells and their check bits, also when they are cut short.

import { bit, field, withField } from "../../bits.js";
import type { FaultName } from "../../inputs/events.js";
import { Damage, type Flash } from "../../memory/flash.js";
import type { EccMode } from "../system/configuration-words.js";

export const WORD_SIZE = 4;
export const QUAD_SIZE = 16;

/** The values of `Damage.cause`. */
const CAUSES: readonly (FaultName | undefined)[] = [undefined, "ecc-double", "power-cut", "brown-out", "mclr"];
/** Cells cross their threshold within this part of a pulse: before it nothing shows, and after it all is done. */
const FIRST_CROSSING = 0.1;
const LAST_CROSSING = 0.9;

export function uncorrectableDamage(cause: FaultName | undefined): number {
  return withField(Damage.doubleBit, Damage.cause, CAUSES.indexOf(cause));
}

export function causeOfDamage(damage: number): FaultName | undefined {
  return CAUSES[field(damage, Damage.cause)];
}

interface Pulse {
  readonly ecc: EccMode;
  /** From 0 to 1, which is a finished operation. */
  readonly progress: number;
  /** The injected fault that cut it short. */
  readonly cause?: FaultName | undefined;
}

/** All cells of the range rise together. */
export function erase(flash: Flash, start: number, size: number, { ecc, progress, cause }: Pulse): void {
  if (progress <= FIRST_CROSSING) return;
  for (let quad = start; quad < start + size; quad += QUAD_SIZE) {
    let hasMoved = false;
    for (let index = quad; index < quad + QUAD_SIZE; index += WORD_SIZE) {
      const old = flash.wordAt(index);
      if (old !== -1 && flash.setWord(index, old | crossedBits(index, progress))) hasMoved = true;
    }
    if (flash.isBlank(quad, QUAD_SIZE)) flash.setDamage(quad, 0);
    else if (hasMoved && isChecked(flash, quad, ecc)) spoil(flash, quad, cause);
  }
}

/** Programs one word, or whole quad words one after the other. */
export function program(flash: Flash, start: number, words: Int32Array, pulse: Pulse): void {
  const perStep = Math.min(words.length, QUAD_SIZE / WORD_SIZE);
  const steps = words.length / perStep;
  for (let step = 0; step < pulse.progress * steps; step++) {
    const data = words.subarray(step * perStep, (step + 1) * perStep);
    programStep(flash, start + step * QUAD_SIZE, data, { ...pulse, progress: pulse.progress * steps - step });
  }
}

/** Whether `words` would go over cells that have been programmed since their erase. All ones program nothing. */
export function overwrites(flash: Flash, start: number, words: Int32Array, ecc: EccMode): boolean {
  return words.some((word, place) => {
    const index = start + WORD_SIZE * place;
    const quad = index & -QUAD_SIZE;
    const sharesCheckBits = ecc !== "off" && (words.length > 1 || isChecked(flash, quad, ecc));
    return word !== -1 && !(sharesCheckBits ? flash.isBlank(quad, QUAD_SIZE) : flash.isBlank(index, WORD_SIZE));
  });
}

function programStep(flash: Flash, start: number, data: Int32Array, { ecc, progress, cause }: Pulse): void {
  const quad = start & -QUAD_SIZE;
  const wasBlank = flash.isBlank(quad, QUAD_SIZE);
  let hasMoved = false;
  data.forEach((word, place) => {
    const index = start + WORD_SIZE * place;
    if (flash.setWord(index, flash.wordAt(index) & (word | ~crossedBits(index, progress)))) hasMoved = true;
  });
  if (!hasMoved || ecc === "off") return;
  const isWhole = data.every((word, place) => word === flash.wordAt(start + WORD_SIZE * place));
  if (data.length === 1 && (wasBlank || !isChecked(flash, quad, ecc))) {
    flash.setDamage(quad, flash.damageAt(quad) | Damage.unchecked);
  } else if (!wasBlank || !isWhole) {
    // Check bits can only fall, too, so those of two different contents match neither.
    spoil(flash, quad, wasBlank ? cause : undefined);
  }
}

function isChecked(flash: Flash, quad: number, ecc: EccMode): boolean {
  return ecc !== "off" && (flash.damageAt(quad) & Damage.unchecked) === 0;
}

function spoil(flash: Flash, quad: number, cause: FaultName | undefined): void {
  flash.setDamage(quad, (flash.damageAt(quad) & Damage.unmet) | uncorrectableDamage(cause));
}

/** The cells of a word that have reached their new state. Each is as quick as its place makes it, in every run. */
function crossedBits(index: number, progress: number): number {
  if (progress >= LAST_CROSSING) return -1;
  const share = (progress - FIRST_CROSSING) / (LAST_CROSSING - FIRST_CROSSING);
  let crossed = 0;
  for (let position = 0; position < 32; position++)
    if (slowness(8 * index + position) < share) crossed |= bit(position);
  return crossed;
}

/** Spread evenly from 0 to 1. */
function slowness(cell: number): number {
  const once = Math.imul(cell ^ (cell >>> 16), 0x9e3779b1);
  const twice = Math.imul(once ^ (once >>> 15), 0x85ebca6b);
  return ((twice ^ (twice >>> 13)) >>> 0) / 2 ** 32;
}
