import { expect, test } from "vitest";
import { Bench } from "../../testing/bench.js";

test("starts at 200 MHz", () => {
  const { clocks } = new Bench().chip;
  expect([clocks.sysclk.period, clocks.pbclk7.period, clocks.pbclk2.period]).toEqual([5000, 5000, 10000]);
});
