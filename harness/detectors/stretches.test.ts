import { expect, it } from "vitest";
import { Stretches } from "./stretches.js";

const MILLION = 1_000_000;

it("watches from the earlier moment to the suspicion, or around both if they are far apart", () => {
  const stretches = new Stretches();
  stretches.add("near", 1000, 50_000, 1);
  stretches.add("far", 5 * MILLION, 9 * MILLION, 1);
  expect(stretches.within(0, 9 * MILLION)).toEqual([
    { from: 0, to: 54_000 },
    { from: 4_996_000, to: 5_004_000 },
    { from: 8_996_000, to: 9 * MILLION },
  ]);
});

it("stays bounded in a long run, and keeps the last suspicion", () => {
  const stretches = new Stretches();
  for (let turn = 1; turn <= 1000; turn++) stretches.add(`place ${turn % 50}`, turn * MILLION, turn * MILLION, 1);
  const watched = stretches.within(0, 1000 * MILLION);
  expect(watched).toHaveLength(32);
  expect(watched.at(-1)?.to).toBe(1000 * MILLION);
});
