// A run is a pure function of image, board and case.

import fc from "fast-check";
import { describe, expect, it } from "vitest";
import type { InputEvent } from "../core/inputs/events.js";
import type { Machine } from "../core/machine.js";
import { MICROSECOND, MILLISECOND } from "../core/time.js";
import { sortedByTime } from "../corpus/case.js";
import { freshFault } from "../corpus/mutators/faults.js";
import { freshEvents } from "../corpus/mutators/fresh.js";
import { DEFAULT_SETTINGS } from "../corpus/settings/settings.js";
import { EVERY_SOURCE, paletteFor } from "../corpus/testing/palette.js";
import { example } from "./debug/testing/examples.js";
import { createMachine, readTarget } from "./target.js";

const DURATION = 2 * MILLISECOND;
const EXAMPLES = [
  "uart-shell",
  "uart-frame.micromips",
  "isr-race",
  "can-dlc",
  "adc-ratio",
  "dma-cache",
  "ecc-fallback",
  "power-cut",
  "i2c-sensor",
];

/** Input for every kind of source and a few faults, all within the run. */
function eventsFor(seed: number): InputEvent[] {
  const tokens = ["rate\r", "Mx", "S1", "~\x02ab"].map((text) => new TextEncoder().encode(text));
  const palette = paletteFor(seed, {
    tokens,
    cheapGap: MILLISECOND,
    flashAddresses: [0x1d100010, 0x1d000400, 0x1fc0ffc0],
  });
  const { random } = palette;
  const anyTime = () => random.between(100 * MICROSECOND, DURATION / 2);
  const faults = random.shuffled(palette.faults).slice(0, random.below(4));
  return sortedByTime([
    ...EVERY_SOURCE.flatMap((source) => freshEvents(source, anyTime(), palette)),
    ...faults.map((kind) => freshFault(kind, 2 * anyTime(), palette)!),
  ]);
}

function runner(name: string, settings: object) {
  const machine = createMachine(readTarget([example(`${name}.elf`)], DEFAULT_SETTINGS));
  Object.assign(machine.engine, settings);
  const powerOn = machine.snapshot();
  return (events: InputEvent[], before: (machine: Machine) => void = () => {}) => {
    machine.restore(powerOn);
    machine.chip.coverage.clear();
    machine.chip.inputs.connect(events);
    before(machine);
    machine.runUntil(DURATION);
    const { coverage, notices } = machine.chip;
    return { hash: machine.stateHash(), edges: coverage.edges(), notices: notices.list() };
  };
}

/** Stops at an instruction, runs on with other input, and comes back through a snapshot. */
function detour(time: number, events: InputEvent[], entersDelaySlot: boolean) {
  return (machine: Machine) => {
    const { coverage, inputs, cpu } = machine.chip;
    machine.runUntil(time);
    for (let steps = 0; entersDelaySlot && !cpu.isInDelaySlot && steps < 50; steps++) machine.step(time + MICROSECOND);
    const [snapshot, counts] = [machine.snapshot(), coverage.counts.slice(0, coverage.keys.length)];
    inputs.connect([...events, { kind: "power-cut", at: time }]);
    machine.runUntil(DURATION);
    machine.restore(snapshot);
    inputs.connect(events);
    coverage.clear();
    coverage.counts.set(counts);
  };
}

describe.each(EXAMPLES)("%s", (name) => {
  it("runs the same interpreted and compiled, with and without idle skipping, observed, and through a snapshot", () => {
    const interpreted = runner(name, { compiles: false, skipsIdleLoops: false });
    const compiled = runner(name, { skipsIdleLoops: false, compileThreshold: 2 });
    const quick = runner(name, { compileThreshold: 2 });
    fc.assert(
      fc.property(
        fc.nat(),
        fc.noBias(fc.integer({ min: 0, max: 0.9 * DURATION })),
        fc.boolean(),
        (seed, time, entersDelaySlot) => {
          const events = eventsFor(seed);
          const expected = interpreted(events);
          expect(compiled(events)).toEqual(expected);
          expect(quick(events)).toEqual(expected);
          expect(quick(events, detour(time, events, entersDelaySlot))).toEqual(expected);
          let stopObserving = () => {};
          const observed = quick(events, ({ chip }) => {
            stopObserving = chip.signals.load.listen(() => {});
          });
          stopObserving();
          expect(observed).toEqual(expected);
        },
      ),
      { numRuns: Number(process.env.ENGINE_RUNS ?? 8) },
    );
  });
});
