import fc from "fast-check";
import { expect, it } from "vitest";
import { Repetition } from "./repetition.js";

const steps = fc.array(fc.nat(3), { maxLength: 200, size: "max" });

it("claims a period only where the last two turns were equal", () => {
  fc.assert(
    fc.property(steps, fc.nat(20), steps, (turn, turns, rest) => {
      const series = [...Array(turns).fill(turn.slice(0, 9)).flat(), ...rest];
      const repetition = new Repetition();
      for (const [index, step] of series.entries()) {
        repetition.add(step);
        const { period = 0 } = repetition;
        const end = index + 1;
        expect(series.slice(end - period, end)).toEqual(series.slice(end - 2 * period, end - period));
      }
    }),
    { numRuns: 30 },
  );
});

it("stays in an outer loop through its inner loops", () => {
  fc.assert(
    fc.property(steps, (body) => {
      const repetition = new Repetition();
      const periods = Array(16)
        .fill([99, ...body])
        .flat()
        .map((step) => {
          repetition.add(step);
          return repetition.period;
        });
      expect(periods.slice(-body.length - 1)).not.toContain(undefined);
    }),
  );
});
