import { describe, expect, test } from "vitest";
import { DEFAULT_PART_NAME, PARTS } from "../../devices/parts.js";
import { Machine } from "../../machine.js";
import { segmentOf } from "../../testing/bench.js";
import { MICROSECOND, MILLISECOND } from "../../time.js";
import { readConfiguration } from "./configuration-words.js";
import { pretendResetCause } from "./resets.js";
import { DEVCFG1, ECC_ON, EF_PART, LOOP_FOR_EVER, NOP, SystemBench, WAIT } from "./testing/system-bench.js";

const [PMDLOCK, IOLOCK] = [0x1000, 0x2000];

describe("section 34.1, configuration words", () => {
  test("tell whether ECC and the clock monitor are on", () => {
    expect(readConfiguration(new SystemBench().chip)).toMatchObject({ ecc: "off", hasClockMonitor: true });
    const other = new SystemBench({ config: { ...ECC_ON, DEVCFG1: DEVCFG1 & ~0x8000 } });
    expect(readConfiguration(other.chip)).toMatchObject({ ecc: "on", hasClockMonitor: false });
  });

  test("BOOTISA picks the instruction set", () => {
    expect(new SystemBench().chip.cpu.pc >>> 0).toBe(0xbfc00000);
    expect(new SystemBench({ config: { DEVCFG0: 0x7fffffbf } }).chip.cpu.pc >>> 0).toBe(0xbfc00001);
  });

  test.each([
    [0x1d000000, 0x9d000000, 5000],
    [0x1fc00000, undefined, 125000],
  ])("an image at %i without any gets no watchdogs, and a notice", (address, entry, period) => {
    const segments = [segmentOf(address, LOOP_FOR_EVER)];
    const { chip } = new Machine({ part: PARTS.get(DEFAULT_PART_NAME)!, segments, entry });
    expect(["WDTCON", "DMTCON"].map((name) => chip.registers.named(name).has(0x8000))).toEqual([false, false]);
    expect(chip.clocks.sysclk.period).toBe(period);
    chip.coverage.clear();
    expect(chip.notices.list()).toMatchObject([
      { kind: "assumed", text: expect.stringContaining("no configuration words") },
    ]);
  });

  test("boot code goes into the boot flash that the image numbers higher", () => {
    const segments = [segmentOf(0x1fc4fffc, [0xfffe0001]), segmentOf(0x1fc6fffc, [0xfffd0002])];
    const bench = new SystemBench({ code: [0x1234], segments });
    expect([0x1fc00000, 0x1fc60000, 0x1fc40000].map((address) => bench.wordAt(address))).toEqual([
      0x1234, 0x1234, 0xffffffff,
    ]);
  });
});

describe("register 34-7, CFGCON", () => {
  test("its locks need the keys of SYSKEY, in order", () => {
    const bench = new SystemBench();
    for (const key of [0xaa996655, 0, 0x556699aa]) bench.write("SYSKEY", key);
    bench.write("CFGCON", bench.read("CFGCON") | IOLOCK);
    expect([bench.read("CFGCON"), bench.noticesOf("locked-register")]).toEqual([
      0x39,
      ["CFGCON was written while locked"],
    ]);
    bench.writeUnlocked("CFGCON", 0x39 | IOLOCK);
    expect(bench.read("CFGCON")).toBe(0x39 | IOLOCK);
  });

  test("IOL1WAY keeps IOLOCK set", () => {
    const bench = new SystemBench({ config: { DEVCFG3: 0xe7ffffff } });
    bench.writeUnlocked("CFGCON", 0x39 | IOLOCK | PMDLOCK);
    bench.writeUnlocked("CFGCON", 0x39);
    expect(bench.read("CFGCON")).toBe(0x39 | IOLOCK);
  });

  test("ECCCON can be written only while it is 3", () => {
    const bench = new SystemBench();
    bench.write("CFGCON", 0x10);
    bench.write("CFGCON", 0x30);
    expect(bench.read("CFGCON")).toBe(0x10);
  });
});

test("DEVID and the factory words can be read", () => {
  expect(new SystemBench().read("DEVID") & 0x0fffffff).toBe(0x05127053);
  const bench = new SystemBench({ part: EF_PART });
  const serial = bench.wordAt(0x1fc54020)!;
  expect(serial).not.toBe(0xffffffff);
  expect(bench.chip.bus.read(0x1fc54022, 2)).toBe(serial >>> 16);
});

describe("section 6, resets", () => {
  test("register 6-2: a read of RSWRST resets once the unlocked bit is set", () => {
    const bench = new SystemBench();
    bench.write("RSWRSTSET", 1);
    bench.read("RSWRST");
    bench.writeUnlocked("RSWRSTSET", 1);
    expect(bench.resets).toEqual([]);
    bench.read("RSWRST");
    bench.runFor(0);
    expect([bench.resets, bench.read("RCON")]).toEqual([["software"], 0x43]);
  });

  test.each([
    ["power-cut", 0x03, 0],
    ["brown-out", 0x02, 0x55],
    ["mclr", 0x80, 0x55],
  ] as const)("register 6-1: %s sets RCON to %i and leaves %i in RAM", (fault, rcon, ram) => {
    const bench = new SystemBench();
    bench.write("RCON", 0);
    bench.chip.bus.write(0x100, 4, 0x55);
    bench.inject(fault);
    expect([bench.read("RCON"), bench.wordAt(0x100), bench.outcomes]).toEqual([rcon, ram, ["fired"]]);
  });

  test("the chip starts 400 microseconds after a power cut", () => {
    const bench = new SystemBench({ code: LOOP_FOR_EVER });
    bench.inject("power-cut");
    bench.inject("mclr");
    bench.runFor(401 * MICROSECOND);
    expect([bench.instructions, bench.outcomes]).toEqual([200, ["fired", "the chip had no power"]]);
  });

  test("a run can start as if after another reset", () => {
    const bench = new SystemBench();
    pretendResetCause(bench.chip, "watchdog");
    expect(bench.read("RCON")).toBe(0x10);
  });
});

test("ram-flip inverts one bit of RAM, and nothing else", () => {
  const bench = new SystemBench();
  bench.damage("ram-flip", 0x80000101, 3);
  bench.damage("ram-flip", 0x1d000000);
  expect([bench.wordAt(0x100), bench.outcomes]).toEqual([0x800, ["fired", "0x1D000000 is not in RAM"]]);
});

describe("section 33.2, Sleep and Idle", () => {
  const INT0 = 3;

  function waiting(slpen: number): SystemBench {
    const bench = new SystemBench({ code: [NOP, WAIT, ...LOOP_FOR_EVER] });
    bench.write("RCON", 0);
    bench.writeUnlocked("OSCCONSET", slpen << 4);
    bench.write("IPC0", 2 << 26);
    bench.write("IEC0", 1 << INT0);
    bench.runFor(MILLISECOND);
    return bench;
  }

  test.each([
    ["Idle", 0, 0x4, true],
    ["Sleep", 1, 0x8, false],
  ])("%s lasts until an interrupt", (_mode, slpen, rcon, busesRun) => {
    const bench = waiting(slpen);
    const { clocks, interrupts } = bench.chip;
    expect([bench.instructions, bench.read("RCON"), clocks.pbclk3.isRunning, clocks.lprc.isRunning]).toEqual([
      2,
      rcon,
      busesRun,
      true,
    ]);
    interrupts.pulse(INT0);
    bench.runFor(MICROSECOND);
    expect([bench.instructions, clocks.pbclk3.isRunning]).toEqual([202, true]);
  });

  test("a request below the CPU's priority turns Sleep into Idle", () => {
    const bench = waiting(1);
    bench.chip.cpu.cp0.status.value = 3 << 10;
    bench.chip.interrupts.pulse(INT0);
    expect([bench.isHalted, bench.chip.clocks.pbclk3.isRunning]).toEqual([true, true]);
  });

  test("the clock monitor acts only after Sleep", () => {
    const bench = waiting(1);
    bench.inject("clock-fail");
    expect(bench.read("RNMICON")).toBe(0);
    bench.chip.interrupts.pulse(INT0);
    expect([bench.read("RNMICON"), bench.megahertz]).toEqual([0x20000, 8]);
  });
});

describe("section 33.3, PMD", () => {
  test.each([
    ["PMD4", 1 << 1, "PR2"],
    ["PMD5", 1 << 5, "U6BRG"],
    ["PMD6", 1 << 9, "REFO2CON"],
  ])("%s = %i makes writes to %s do nothing", (pmd, mask, register) => {
    const bench = new SystemBench();
    bench.write(register, 1);
    bench.write(pmd, mask);
    bench.write(register, 2);
    bench.write(pmd, 0);
    expect([bench.read(register), bench.noticesOf("disabled-module").length]).toEqual([1, 1]);
    bench.write(register, 3);
    expect(bench.read(register)).toBe(3);
  });

  test("PMDLOCK guards the registers", () => {
    const bench = new SystemBench();
    bench.writeUnlocked("CFGCON", 0x39 | PMDLOCK);
    bench.write("PMD4", 1);
    expect(bench.read("PMD4")).toBe(0);
  });
});
