import { describe, expect, test } from "vitest";
import { Status } from "../cpu/cp0.js";
import { MILLISECOND, NANOSECOND } from "../time.js";
import { EF_PART, LOOP_FOR_EVER, record, SystemBench } from "./system/testing/system-bench.js";

const MVEC = 0x1000;
const [TIMER_1, TIMER_2, SPI1_FAULT] = [4, 9, 109];
const CYCLE = 5 * NANOSECOND;

function enable(bench: SystemBench, vector: number, priority: number, subpriority = 0): void {
  bench.write(`IEC${vector >> 5}SET`, 1 << vector);
  bench.write(`IPC${vector >> 2}SET`, (4 * priority + subpriority) << (8 * (vector & 3)));
}

describe("registers 7-5 to 7-7, IFSx, IECx and IPCx", () => {
  test("a request needs its flag, its enable bit and a priority", () => {
    const bench = new SystemBench();
    const priorities = Object.entries({ IFS0: 1 << 9, IPC2: 5 << 10, IEC0: 1 << 9, IFS0CLR: 1 << 9 }).map(
      ([name, value]) => {
        bench.write(name, value);
        return bench.chip.interrupts.priority;
      },
    );
    expect(priorities).toEqual([0, 0, 5, 0]);
  });

  test.each([
    ["the higher priority", [2, 3], [3, 0], TIMER_2],
    ["then the higher subpriority", [3, 1], [3, 2], TIMER_2],
    ["then the lower vector", [3, 1], [3, 1], TIMER_1],
  ])("%s wins, as INTSTAT shows", (_rule, first, second, winner) => {
    const bench = new SystemBench();
    enable(bench, TIMER_1, first[0], first[1]);
    enable(bench, TIMER_2, second[0], second[1]);
    bench.write("IFS0", (1 << TIMER_1) | (1 << TIMER_2));
    expect([bench.chip.interrupts.acknowledge().vector, bench.read("INTSTAT")]).toEqual([winner, 0x300 | winner]);
  });

  test("a persistent flag returns while its cause stands, and never clears by itself", () => {
    const bench = new SystemBench();
    const { interrupts } = bench.chip;
    interrupts.hold(SPI1_FAULT, true);
    bench.write("IFS3CLR", 1 << 13);
    interrupts.hold(SPI1_FAULT, false);
    expect(bench.read("IFS3")).toBe(1 << 13);
    bench.write("IFS3CLR", 1 << 13);
    expect(bench.read("IFS3")).toBe(0);
  });

  test.each([
    ["PIC32MZ2048ECM144", { IEC1: 0xfbffdfff, IFS5: 0x7fffffff, IPC27: 0x1f1f1f00 }],
    [EF_PART, { IEC1: 0xffffffff, IFS6: 0x0027e7d7, IPC53: 0x00001f00 }],
  ])("table 7-2: on %s unused vectors have no bits", (part, masks) => {
    const bench = new SystemBench({ part });
    for (const [name, mask] of Object.entries(masks)) {
      bench.write(name, -1);
      expect([name, bench.read(name)]).toEqual([name, mask]);
    }
  });
});

test.each([
  [MVEC, 0x00005000, 0x1234, 5],
  [MVEC, 0x0000d001, 0x1234, 0],
  [0, 0x00005000, 0x200, 0],
  [0, 0x00005001, 0x200, 1],
])(
  "registers 7-2 and 7-8: INTCON %i and PRISS %i give offset %i and shadow set %i",
  (intcon, priss, offset, shadowSet) => {
    const bench = new SystemBench();
    bench.write("INTCON", intcon);
    bench.write("PRISS", priss);
    bench.write("OFF009", 0xfffc1235);
    enable(bench, TIMER_2, 3);
    bench.chip.interrupts.pulse(TIMER_2);
    expect(bench.chip.interrupts.acknowledge()).toEqual({ vector: TIMER_2, offset, shadowSet });
  },
);

test.each([
  [2, [[TIMER_2]]],
  [3, []],
])("at level %i the CPU takes %j of a request at priority 3", (level, taken) => {
  const bench = new SystemBench({ code: LOOP_FOR_EVER });
  const interrupts = record(bench.chip.signals.interrupt);
  bench.chip.cpu.cp0.status.value = Status.IE | (level << 10);
  enable(bench, TIMER_2, 3);
  bench.write("IFS0SET", 1 << TIMER_2);
  expect(interrupts).toEqual(taken);
});

test("register 7-4: IPTMR holds back requests up to priority TPC, each time anew", () => {
  const bench = new SystemBench();
  const { interrupts } = bench.chip;
  bench.write("IPTMR", 100);
  bench.write("INTCON", 3 << 8);
  enable(bench, TIMER_1, 3);
  enable(bench, TIMER_2, 4);
  interrupts.pulse(TIMER_1);
  bench.runFor(99 * CYCLE);
  expect(interrupts.priority).toBe(0);
  bench.runFor(CYCLE);
  expect(interrupts.priority).toBe(3);
  bench.write("IFS0", 0);
  interrupts.pulse(TIMER_1);
  expect(interrupts.priority).toBe(0);
  interrupts.pulse(TIMER_2);
  expect(interrupts.priority).toBe(4);
});

test.each([
  ["requested at priority 0", true, 0, Status.IE, 1],
  ["never requested", false, 0, Status.IE, 0],
  ["given its priority next", true, 1, Status.IE, 0],
  ["polled with interrupts off", true, 0, 0, 0],
])("an enabled interrupt that is %s", (_what, isRequested, priority, status, warnings) => {
  const bench = new SystemBench();
  bench.chip.cpu.cp0.status.value = status;
  if (isRequested) bench.chip.interrupts.pulse(TIMER_2);
  enable(bench, TIMER_2, priority);
  bench.runFor(MILLISECOND);
  expect(bench.noticesOf("priority-zero-interrupt")).toHaveLength(warnings);
});
