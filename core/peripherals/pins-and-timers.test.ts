import fc from "fast-check";
import { describe, expect, it } from "vitest";
import type { InputEvent } from "../inputs/events.js";
import { Bench } from "../testing/bench.js";
import { BUS_CYCLE, ON, unlockSystem } from "./testing/helpers.js";

const MAX_PAUSE = 300 * BUS_CYCLE;

const at = fc.nat(20 * MAX_PAUSE);
const event: fc.Arbitrary<InputEvent> = fc.oneof(
  fc.record({
    kind: fc.constant("uart" as const),
    at,
    unit: fc.constantFrom(1, 2),
    bytes: fc.uint8Array({ maxLength: 12 }),
    paced: fc.boolean(),
    ninthBit: fc.boolean(),
    error: fc.constantFrom(undefined, "framing", "parity", "break"),
  }),
  fc.record({
    kind: fc.constant("pin" as const),
    at,
    pin: fc.constantFrom("RD0", "RD1", "RD2", "RD9", "RC14"),
    level: fc.constantFrom(0, 1),
  }),
);
/** Most values switch a module on, make a short period or select an output compare for a pin. */
const value = fc.oneof(
  fc.integer(),
  fc.nat(15),
  fc.constantFrom(11, 12),
  fc.nat(0x1fff).map((low) => ON | low),
);

describe.each([
  ["UARTs", /^U[12](MODE|STA|BRG|[RT]XREG)$/],
  ["timers and pins", /^(T[1-3]CON|TMR[1-3]|PR[1-3]|[IO]C[1-3](CON|RS?|BUF)|RPD[129]R|(PORT|TRIS|LAT|CN.*)D|IFS0)$/],
  ["RTCC, comparators and RNG", /^(RTC|ALRM|CM\d|CMSTAT|CVR|RNG)/],
])("%s under random accesses", (_name, pattern) => {
  const bench = unlockSystem(new Bench({ part: "PIC32MZ2048EFH144", board: { uartBaud: { 1: 3_000_000 } } }));
  const start = bench.snapshot();
  const names = [...bench.chip.registers.byName.keys()].filter((name) => pattern.test(name));
  const access = fc.tuple(fc.constantFrom(...names), fc.option(value), fc.nat(MAX_PAUSE));
  const accesses = fc.array(access, { maxLength: 40, size: "max" });

  function play(steps: readonly [string, number | null, number][]): unknown[] {
    const seen = steps.map(([name, written, pause]) => {
      bench.runFor(pause);
      return written === null ? bench.read(name) : bench.write(name, written);
    });
    return [seen, bench.sources(), bench.snapshot().chipCells.join()];
  }

  it("go on from a snapshot as they did without it", () => {
    fc.assert(
      fc.property(fc.array(event), accesses, accesses, (events, first, second) => {
        bench.restore(start);
        bench.chip.inputs.connect(events.sort((a, b) => a.at - b.at));
        play(first);
        const middle = bench.snapshot();
        const outcome = play(second);
        bench.restore(middle);
        expect(play(second)).toEqual(outcome);
      }),
    );
  });
});
