import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { solveLinear } from "./checksums.js";

const combined = (columns: number[], mask: number) =>
  columns.reduce((sum, column, bit) => (mask & (1 << bit) ? sum ^ column : sum), 0);

describe("solveLinear", () => {
  it("finds columns that give any target that some columns give", () => {
    fc.assert(
      fc.property(fc.array(fc.integer(), { maxLength: 32 }), fc.integer(), (columns, mask) => {
        const target = combined(columns, mask);
        expect(combined(columns, solveLinear(columns, target)!)).toBe(target);
      }),
    );
  });

  it("knows when none do", () => {
    expect(solveLinear([0b011, 0b110], 0b001)).toBeUndefined();
  });
});
