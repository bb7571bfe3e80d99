import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { FAULT_NAMES, type InputEvent, isFault } from "../../core/inputs/events.js";
import { SECOND } from "../../core/time.js";
import { type Case, sortedByTime } from "../case.js";
import { decodeMzcase, encodeMzcase } from "../case-files/mzcase.js";
import { asciiOf } from "../payload.js";
import { DEFAULT_SETTINGS } from "../settings/settings.js";
import { EVERY_SOURCE, paletteFor } from "../testing/palette.js";
import { noise, rail, ramp, spike } from "./analog.js";
import {
  addWords,
  type ByteMutator,
  borrowPiece,
  deleteBytes,
  edgeNumber,
  edgeValue,
  flipBit,
  growField,
  insertSeparator,
  nudgeByte,
  placeToken,
  randomByte,
  repeatPiece,
} from "./bytes.js";
import { freshEvents } from "./fresh.js";
import { MUTATORS, mutate } from "./mutate.js";
import type { Palette } from "./mutator.js";
import { anyGap } from "./schedule.js";

const EMPTY: Case = { origin: "ready", events: [] };
const times = <Result>(count: number, make: () => Result) => Array.from({ length: count }, make);

function descendant(palette: Palette, generations: number): Case {
  let testCase = EMPTY;
  for (let generation = 0; generation < generations; generation++) testCase = mutate(testCase, palette);
  return testCase;
}

describe("every mutator", () => {
  it.each([...[...new Set(MUTATORS)].entries()])(
    "number %i keeps order, repeats itself and can change a case",
    (_index, mutator) => {
      let changes = 0;
      fc.assert(
        fc.property(fc.nat(), (seed) => {
          const events = sortedByTime(
            EVERY_SOURCE.flatMap((source, place) => freshEvents(source, place * 1e9, paletteFor(seed))),
          );
          const [untouched, first, second] = [structuredClone(events), [...events], [...events]];
          mutator(first, paletteFor(seed));
          mutator(second, paletteFor(seed));
          expect(first).toEqual(second);
          expect(first).toEqual(sortedByTime(first));
          expect(events).toEqual(untouched);
          if (JSON.stringify(first) !== JSON.stringify(events)) changes++;
        }),
        { numRuns: 40 },
      );
      expect(changes).toBeGreaterThan(10);
    },
  );
});

describe("mutating", () => {
  it("only makes cases that a reproduction file holds exactly", () => {
    const withoutFalse = (testCase: Case) =>
      JSON.stringify(
        testCase.events.map((event) =>
          Object.entries(event)
            .filter(([, value]) => value)
            .sort(),
        ),
      );
    fc.assert(
      fc.property(fc.nat(), (seed) => {
        const testCase = descendant(paletteFor(seed), 25);
        const bytes = encodeMzcase({ case: testCase, images: [], target: DEFAULT_SETTINGS, finding: null }, "a.mzcase");
        const stored = decodeMzcase(bytes, "a.mzcase").case;
        expect(withoutFalse(stored)).toEqual(withoutFalse(testCase));
        expect(stored.duration).toBe(testCase.duration);
      }),
    );
  });

  it("reaches every source, fault, line error and length code", () => {
    const palette = paletteFor(1);
    const events = times(600, () => descendant(palette, 8).events).flat();
    const seen = (pick: (event: InputEvent) => unknown) => new Set(events.map(pick));
    expect(seen(({ kind }) => kind)).toEqual(new Set([...EVERY_SOURCE.map(({ kind }) => kind), ...FAULT_NAMES]));
    expect(seen((event) => (event.kind === "uart" ? event.error : undefined))).toEqual(
      new Set([undefined, "framing", "parity", "break"]),
    );
    expect(seen((event) => (event.kind === "can" ? event.dlc : 0)).size).toBe(16);
  });

  it("injects no fault that is not allowed", () => {
    const palette = paletteFor(1, { faults: ["mclr"] });
    const faults = times(100, () => descendant(palette, 8).events)
      .flat()
      .filter(isFault);
    expect(new Set(faults.map(({ kind }) => kind))).toEqual(new Set(["mclr"]));
  });

  it("makes mostly frames that the live filters accept", () => {
    const palette = paletteFor(1);
    const frames = times(1000, () => freshEvents(EVERY_SOURCE[1], 0, palette)[0]);
    const accepted = frames.filter((frame) => frame.kind === "can" && frame.extended && frame.id >> 8 === 0x18ef2a);
    expect(accepted.length).toBeGreaterThan(900);
    expect(accepted.length).toBeLessThan(1000);
  });

  it("makes gaps of every scale from one cycle to seconds", () => {
    const palette = paletteFor(1);
    const gaps = times(20_000, () => anyGap(palette));
    expect(new Set(gaps.map((gap) => Math.floor(Math.log10(gap)))).size).toBeGreaterThanOrEqual(10);
    expect(Math.min(...gaps)).toBeLessThan(2 * palette.cycleTime);
    expect(Math.max(...gaps)).toBeGreaterThan(2 * SECOND);
  });

  it.each(Object.entries({ rail, ramp, spike, noise }))(
    "keeps an ADC %s within the converter's range, and uses all of it",
    (_name, shape) => {
      const { random } = paletteFor(1);
      const codes = times(3000, () => shape(15, random)).flat();
      expect([Math.min(...codes), Math.max(...codes)]).toEqual([0, 15]);
    },
  );
});

describe("mutating bytes", () => {
  const results = (mutator: ByteMutator, input: Uint8Array) => {
    const palette = paletteFor(1);
    return new Set(times(6000, () => Buffer.from(mutator(input, palette)).toString("latin1")));
  };

  it("sets and clears every bit", () => {
    const flipped = [...results(flipBit, Uint8Array.of(0x0f))].map((text) => text.charCodeAt(0) ^ 0x0f);
    expect(flipped.sort((a, b) => a - b)).toEqual([1, 2, 4, 8, 16, 32, 64, 128]);
  });

  it.each([
    [randomByte, "a", "\xff"],
    [nudgeByte, "b", "a"],
    [edgeValue, "abcd", "\xff\xff\xff\x7f"],
    [edgeNumber, "set 12\r", "set 65536\r"],
    [insertSeparator, "ab", "ab\r"],
    [addWords, "set\r\n", "set token 1\r\n"],
    [deleteBytes, "abcd", "ad"],
    [repeatPiece, "a[b", "a[[[[[b"],
    [placeToken, "a b", "a tokenb"],
    [borrowPiece, "ab", "arowb"],
    [growField, "\x01x", "\x03xxx"],
  ] as const)("%o can turn %j into %j", (mutator, input, output) => {
    expect(results(mutator, asciiOf(input))).toContain(output);
  });
});
