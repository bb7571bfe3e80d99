import { describe, expect, it } from "vitest";
import { Bench } from "../testing/bench.js";
import { MICROSECOND } from "../time.js";
import { writeAll } from "./testing/helpers.js";

const [LOAD, PRNGEN, TRNGEN] = [0x1000, 0x200, 0x100];

function noise(seed: number): number[] {
  const bench = writeAll(new Bench(), { RNGCON: TRNGEN });
  bench.chip.seed.value = seed;
  return ["RNGSEED1", "RNGSEED2", "RNGSEED1"].map((name) => bench.read(name));
}

describe("the random number generator (Register 27-2)", () => {
  it("gives the same noise for the same seed only", () => {
    expect(noise(1)).toEqual(noise(1));
    expect(new Set([...noise(1), ...noise(2)]).size).toBe(6);
  });

  it("gathers noise at 25 Mbit/s, and loads it on request", () => {
    const bench = writeAll(new Bench(), { RNGCON: TRNGEN });
    expect(bench.read("RNGCNT")).toBe(0);
    bench.runFor(2.56 * MICROSECOND);
    expect(bench.read("RNGCNT")).toBe(64);
    bench.write("RNGCON", TRNGEN | LOAD);
    expect([bench.read("RNGCON"), bench.read("RNGNUMGEN1")]).toEqual([TRNGEN, noise(0)[0]]);
  });

  it("meets every number but zero with a primitive polynomial", () => {
    const bench = writeAll(new Bench(), { RNGPOLY1: 0xb8, RNGPOLY2: 0, RNGNUMGEN1: 1, RNGCON: PRNGEN | 8 });
    expect(new Set(Array.from({ length: 600 }, () => bench.read("RNGNUMGEN1"))).size).toBe(255);
  });
});
