import type { AdcEvent, InputEvent } from "../../core/inputs/events.js";
import type { AdcSource } from "../../core/inputs/sources.js";
import type { Picoseconds } from "../../core/time.js";
import type { Random } from "../random.js";
import { changing, type Mutator, type Palette, sourceOf } from "./mutator.js";

/** Codes, one for each step of the waveform. */
type Shape = (maxCode: number, random: Random) => number[];

const MAX_STEPS = 16;

export const step: Shape = (maxCode, random) => [random.between(0, maxCode)];

export const rail: Shape = (maxCode, random) => [random.pick([0, 1, maxCode - 1, maxCode])];

export const ramp: Shape = (maxCode, random) => {
  const [from, to, steps] = [random.between(0, maxCode), random.between(0, maxCode), random.between(2, MAX_STEPS)];
  return Array.from({ length: steps }, (_, index) => Math.round(from + ((to - from) * index) / (steps - 1)));
};

export const spike: Shape = (maxCode, random) => {
  const [rest] = step(maxCode, random);
  return [rest, ...(random.oneIn(2) ? rail : step)(maxCode, random), rest];
};

export const noise: Shape = (maxCode, random) => {
  const [[middle], amplitude] = [step(maxCode, random), random.scaled(1, maxCode)];
  return Array.from({ length: random.between(2, MAX_STEPS) }, () =>
    clamped(middle + random.between(-amplitude, amplitude), maxCode),
  );
};

const SHAPES = [step, step, step, rail, ramp, spike, noise];

function clamped(code: number, maxCode: number): number {
  return Math.max(0, Math.min(maxCode, code));
}

export function waveform(source: AdcSource, at: Picoseconds, { random, responseTime }: Palette): AdcEvent[] {
  const { channel, maxCode, samplePeriod } = source;
  const hold = (samplePeriod || responseTime) * (random.oneIn(2) ? 1 : random.scaled(1, 8));
  const levels = random.pick(SHAPES)(maxCode, random);
  return levels.map((level, index) => ({ kind: "adc", at: at + index * hold, channel, scale: "code", level }));
}

function isSample(event: InputEvent): event is AdcEvent {
  return event.kind === "adc";
}

export const changeLevel: Mutator = changing(isSample, (event, { random, sources }) => {
  const source = sourceOf(event, sources);
  if (source?.kind !== "adc") return event;
  const isNudged = event.scale === "code" && random.oneIn(2);
  const nudged = event.level + random.scaled(1, 64) * (random.oneIn(2) ? 1 : -1);
  const [level] = isNudged
    ? [clamped(nudged, source.maxCode)]
    : random.pick([step, step, rail])(source.maxCode, random);
  return { ...event, scale: "code", level };
});
