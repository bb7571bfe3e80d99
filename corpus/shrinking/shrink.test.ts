import fc from "fast-check";
import { describe, expect, it } from "vitest";
import type { InputEvent } from "../../core/inputs/events.js";
import { type Case, sortedByTime } from "../case.js";
import { mutate } from "../mutators/mutate.js";
import { asciiOf, isMessage } from "../payload.js";
import { paletteFor } from "../testing/palette.js";
import { shrink } from "./shrink.js";
import { ALL_STEPS } from "./steps.js";

const textOf = ({ events }: Case) =>
  events.map((event) => (event.kind === "uart" ? Buffer.from(event.bytes).toString("latin1") : "")).join("");

function smallest(events: InputEvent[], holds: (testCase: Case) => boolean): Case {
  const start: Case = { origin: "ready", events, duration: 1e12, start: { resetCause: "mclr" } };
  return shrink(start, ALL_STEPS, (candidate) => (holds(candidate) ? candidate : undefined), Number.POSITIVE_INFINITY);
}

function noise(seed: number): InputEvent[] {
  const palette = paletteFor(seed);
  let testCase: Case = { origin: "ready", events: [] };
  for (let generation = 0; generation < 6; generation++) testCase = mutate(testCase, palette);
  return [...testCase.events];
}

describe("shrinking", () => {
  it("leaves nothing of any noise around what matters", () => {
    const uart = (text: string, at: number): InputEvent => ({
      kind: "uart",
      at,
      unit: 2,
      bytes: asciiOf(text),
      paced: true,
    });
    fc.assert(
      fc.property(fc.nat(), (seed) => {
        const events = sortedByTime([...noise(seed), uart("..OPEN..", 1e14), uart("..CLOSE..", 2e14)]);
        const result = smallest(events, (testCase) => /OPEN.*CLOSE/s.test(textOf(testCase)));
        expect(result).toEqual({
          origin: "ready",
          events: [{ kind: "uart", at: 0, unit: 2, bytes: asciiOf("OPENCLOSE") }],
        });
      }),
      { numRuns: 20 },
    );
  });

  it("ends only where no single step helps, whatever must be kept", () => {
    fc.assert(
      fc.property(fc.nat(), (seed) => {
        const events = noise(seed);
        const weightOf = (list: readonly InputEvent[]) =>
          list.filter(isMessage).reduce((sum, { bytes, at }) => sum + bytes.length + Math.sign(at), 0);
        const holds = (testCase: Case) => weightOf(testCase.events) >= weightOf(events) / 3;
        const result = smallest(events, holds);
        expect(result.events).toEqual(sortedByTime(result.events));
        expect(ALL_STEPS.flatMap((step) => step(result)).filter((make) => holds(make()))).toEqual([]);
      }),
      { numRuns: 20 },
    );
  });

  it("shortens a field together with its length byte", () => {
    const frame: InputEvent = { kind: "uart", at: 0, unit: 1, bytes: asciiOf(`~\x28${"x".repeat(40)}!`) };
    const isWhole = (text: string) =>
      text[0] === "~" && text.charCodeAt(1) >= 17 && text[text.charCodeAt(1) + 2] === "!";
    expect(textOf(smallest([frame], (testCase) => isWhole(textOf(testCase))))).toBe(`~\x11${"a".repeat(17)}!`);
  });

  it("never lengthens a message, whichever of its bytes look like lengths", () => {
    fc.assert(
      fc.property(fc.uint8Array({ minLength: 1, maxLength: 20, max: 20 }), (bytes) => {
        const start: Case = { origin: "ready", events: [{ kind: "uart", at: 0, unit: 1, bytes }] };
        for (const make of ALL_STEPS.flatMap((step) => step(start))) {
          expect(textOf(make()).length).toBeLessThanOrEqual(bytes.length);
        }
      }),
      { numRuns: 300 },
    );
  });

  it("shortens a gap that matters to a round time", () => {
    const { events } = smallest([{ kind: "mclr", at: 987_654_321_987 }], (testCase) => testCase.events[0]?.at > 7e9);
    expect(events[0].at).toBeLessThanOrEqual(10e9);
    expect(events[0].at % 1e9).toBe(0);
  });
});
