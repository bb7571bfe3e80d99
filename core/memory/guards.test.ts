import { expect, test } from "vitest";
import { Bench } from "../testing/bench.js";
import { MILLISECOND } from "../time.js";
import { Guard } from "./guards.js";

test("a reset clears the guards of return addresses anywhere in RAM, and no others", () => {
  const bench = new Bench();
  const { guards, part } = bench.chip;
  const addresses = [0, 0x7fc, 0x800, 0x12344, part.ramSize - 4];
  for (const address of addresses) guards.turn(Guard.returnAddress | Guard.anyStore, address, 4, true);
  bench.restore(bench.snapshot());
  bench.send({ kind: "power-cut", at: 0 });
  bench.runFor(MILLISECOND);
  expect(addresses.map((address) => guards.at(address))).toEqual(addresses.map(() => Guard.anyStore));
});
