import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { CAN_FAULTS, type InputEvent } from "../inputs/events.js";
import { Bench } from "../testing/bench.js";
import { MICROSECOND } from "../time.js";
import { ON, writeAll } from "./testing/helpers.js";

const PAUSE = 5 * MICROSECOND;
const at = fc.nat(10 * PAUSE);
const unit = fc.constant(1);
const anyEvent: fc.Arbitrary<InputEvent> = fc.oneof(
  fc.record({
    kind: fc.constant("can" as const),
    at,
    unit,
    id: fc.nat(0x7ff),
    extended: fc.boolean(),
    remote: fc.boolean(),
    dlc: fc.nat(15),
    bytes: fc.uint8Array({ maxLength: 8 }),
    paced: fc.boolean(),
  }),
  fc.record({ kind: fc.constantFrom(...CAN_FAULTS), at, unit, count: fc.integer({ min: 1, max: 40 }) }),
  fc.record({
    kind: fc.constant("adc" as const),
    at,
    channel: fc.nat(60),
    scale: fc.constant("code" as const),
    level: fc.nat(5000),
  }),
);

/** Each module is at work before the writes begin. The two DMA channels start each other. */
const WORKING = [
  {
    name: "CAN",
    registers: /^C1(?!RXF([2-9]|\d\d)$|FIFO\D+([2-9]|\d\d)$)/,
    setUp: { C1FLTCON0: 0x80, C1FIFOCON1: 0x10080, C1FIFOCON1SET: 0x2008, C1CON: ON | 0x100000 },
  },
  {
    name: "DMA",
    registers: /^(DMA|DCRC|DCH[01])/,
    setUp: {
      DMACON: ON,
      DCH0INT: 0xff0000,
      DCH1INT: 0xff0000,
      DCH0CON: 0x90,
      DCH1CON: 0x90,
      DCH1ECON: 0x8610,
      DCH0ECON: 0x8790,
    },
  },
  {
    name: "EC's ADC",
    registers: /^AD1(?!DATA\d\d|\D+[3-6]$)|^AD1CON3$/,
    setUp: { AD1CSS1: 0x3000, AD1FLTR1: 0x800c0000, AD1CON1: ON | (6 << 22), PR3: 50, T3CON: ON },
  },
  {
    name: "EF's ADC",
    registers: /^ADC(?!DATA\d\d|\D+[3-6]$)|^ADCCON3$/,
    setUp: {
      ADCTRG1: 0x0206,
      ADCFSTAT: 0x83000000,
      ADCANCON: 0x9f,
      ADCCON3: 0x9f0080,
      ADCCON1: ON,
      PR3: 50,
      T3CON: ON,
    },
  },
];

describe.each(WORKING)("$name, whatever firmware writes", ({ name, registers, setUp }) => {
  const bench = writeAll(new Bench(name === "EF's ADC" ? { part: "PIC32MZ2048EFH144" } : {}), setUp);
  const working = bench.snapshot();
  const targets = [...bench.chip.registers.byName.values()].filter((register) => registers.test(register.name));
  const anyWrite = fc.record({
    register: fc.constantFrom(...targets),
    // The address of a DMA register lets a channel program itself.
    value: fc.oneof(
      fc.integer(),
      fc.nat(0xffff),
      fc.nat(31).map((position) => 1 << position),
      fc.constant(0x1f811060),
    ),
    alias: fc.nat(3),
    pause: fc.nat(PAUSE),
  });

  it("ends each step, and a snapshot in the middle holds all of its state", () => {
    fc.assert(
      fc.property(fc.array(anyEvent), fc.array(anyWrite, { minLength: 10, maxLength: 40 }), (events, writes) => {
        const play = (from: number, to?: number): unknown[] => {
          const seen = writes.slice(from, to).map(({ register, value, alias, pause }) => {
            register.write(alias, value, -1);
            bench.runFor(pause);
            return bench.read(register.name);
          });
          return [seen, bench.sources(), bench.snapshot().chipCells.join()];
        };
        bench.restore(working);
        bench.chip.inputs.connect(events.toSorted((first, second) => first.at - second.at));
        play(0, 5);
        const middle = bench.snapshot();
        const expected = play(5);
        bench.restore(middle);
        expect(play(5)).toEqual(expected);
      }),
      { numRuns: 40 },
    );
  });
});
