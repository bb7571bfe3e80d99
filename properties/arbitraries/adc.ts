import fc from "fast-check";
import type { AdcEvent } from "../../core/inputs/events.js";
import type { AdcSource } from "../../core/inputs/sources.js";
import { MILLISECOND } from "../../core/time.js";
import { picoseconds } from "../durations.js";
import type { WaveformOptions } from "./arbitraries.js";

const MAX_SEGMENTS = 8;
const MAX_SAMPLES = 16;

/** Steps and ramps. A spike is a step that lasts one sample. */
export function adcWaveform(input: Omit<AdcSource, "kind">, options: WaveformOptions = {}): fc.Arbitrary<AdcEvent[]> {
  const { min = 0, max = input.maxCode, maxSegments = MAX_SEGMENTS } = options;
  const period = picoseconds(options.samplePeriod ?? (Math.round(input.samplePeriod) || MILLISECOND));
  const segment = fc.tuple(fc.integer({ min, max }), fc.integer({ min: 1, max: MAX_SAMPLES }), fc.boolean());

  return fc.array(segment, { minLength: 1, maxLength: maxSegments, size: "max" }).map((segments) => {
    const codes = segments.flatMap(([code, samples, isRamp], index) => {
      const from = isRamp && index > 0 ? segments[index - 1][0] : code;
      return Array.from({ length: samples }, (_, sample) =>
        Math.round(from + ((code - from) * (sample + 1)) / samples),
      );
    });
    return codes.flatMap((level, sample): AdcEvent[] =>
      level === codes[sample - 1]
        ? []
        : [{ kind: "adc", at: sample * period, channel: input.channel, scale: "code", level }],
    );
  });
}
