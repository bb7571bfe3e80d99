import { describe, expect, test } from "vitest";
import { MICROSECOND, MILLISECOND, NEVER } from "../../time.js";
import { whyClockIsDoubtful, whyClockIsImpossible } from "./clock-check.js";
import { DEVCFG1, EF_PART, LOOP_FOR_EVER, record, SystemBench } from "./testing/system-bench.js";

const FROM_FRC = { DEVCFG1: DEVCFG1 | 7 };
const MONITOR_OFF = DEVCFG1 & ~0x8000;
const [OSWEN, SOSCEN, CF, SLOCK, CLKLOCK, SOSCRDY] = [0x1, 0x2, 0x8, 0x20, 0x80, 0x400000];
const RNMICON_CF = 0x20000;

function currentSource(bench: SystemBench): number {
  return (bench.read("OSCCON") >> 12) & 7;
}

function switchTo(bench: SystemBench, source: number): void {
  bench.writeUnlocked("OSCCON", (bench.read("OSCCON") & ~0x700) | (source << 8) | OSWEN);
  bench.runFor(MILLISECOND);
}

describe("register 8-1, OSCCON", () => {
  test.each([
    [0, 8],
    [1, 200],
    [2, 24],
    [4, 0.032768],
    [5, 0.032768],
    [7, 8],
  ])("FNOSC %i starts at %f MHz", (source, megahertz) => {
    const bench = new SystemBench({ config: { DEVCFG1: (DEVCFG1 & ~7) | source } });
    expect(bench.megahertz).toBeCloseTo(megahertz, 3);
    expect(bench.read("OSCCON") & 0x7700).toBe(source * 0x1100);
  });

  test("FRCDIV and OSCTUN change the FRC", () => {
    const bench = new SystemBench({ config: FROM_FRC });
    bench.writeUnlocked("OSCCONSET", 7 << 24);
    expect(bench.megahertz).toBe(8 / 256);
    bench.writeUnlocked("OSCTUN", 0x20);
    expect(bench.megahertz).toBeCloseTo(7 / 256, 6);
  });

  test("a switch to the PLL waits for its lock", () => {
    const bench = new SystemBench({ config: FROM_FRC });
    bench.writeUnlocked("SPLLCON", 0x02310080);
    bench.writeUnlocked("OSCCON", 0x100 | OSWEN);
    bench.runFor(99 * MICROSECOND);
    expect([bench.megahertz, bench.read("OSCCON") & (OSWEN | SLOCK)]).toEqual([8, OSWEN]);
    bench.runFor(MICROSECOND);
    expect([bench.megahertz, bench.read("OSCCON") & (OSWEN | SLOCK)]).toEqual([100, SLOCK]);
  });

  test("FCKSM and CLKLOCK forbid a switch", () => {
    const forbidden = new SystemBench({ config: { DEVCFG1: DEVCFG1 & ~0x4000 } });
    const locked = new SystemBench();
    locked.writeUnlocked("OSCCONSET", CLKLOCK);
    for (const bench of [forbidden, locked]) {
      switchTo(bench, 0);
      expect([bench.megahertz, bench.read("OSCCON") & OSWEN]).toEqual([200, 0]);
    }
  });

  test("the secondary oscillator runs once it is enabled", () => {
    const bench = new SystemBench();
    expect(bench.chip.clocks.sosc.isRunning).toBe(false);
    bench.writeUnlocked("OSCCONSET", SOSCEN);
    expect([bench.chip.clocks.sosc.period, bench.read("OSCCON") & SOSCRDY]).toEqual([30517578, SOSCRDY]);
  });
});

test("register 8-3: SPLLCON comes from DEVCFG2, and is locked while the PLL is in use", () => {
  const bench = new SystemBench();
  bench.writeUnlocked("SPLLCON", 0);
  expect(bench.read("SPLLCON")).toBe(0x01310201);
  expect(bench.noticesOf("locked-register")).toEqual(["SPLLCON was written while locked"]);
});

test("register 8-6: PBxDIV divides or stops a bus, but PBCLK1 always runs", () => {
  const bench = new SystemBench();
  const { clocks, scheduler } = bench.chip;
  expect([scheduler.instructionTime, clocks.pbclk2.period]).toEqual([5000, 10000]);
  bench.writeUnlocked("PB7DIV", 0x8003);
  bench.writeUnlocked("PB2DIV", 0);
  bench.writeUnlocked("PB1DIV", 0);
  expect([scheduler.instructionTime, clocks.pbclk2.period, clocks.pbclk1.period]).toEqual([20000, NEVER, 5000]);
});

test("registers 8-4 and 8-5: a reference clock takes a new divisor only with DIVSWEN", () => {
  const bench = new SystemBench();
  const { refclk2 } = bench.chip.clocks;
  bench.write("REFO2CON", 0x8003);
  expect([refclk2.period, bench.read("REFO2CON")]).toEqual([125000, 0x8103]);
  bench.write("REFO2TRIM", 256 << 23);
  bench.write("REFO2CONSET", 2 << 16);
  expect(refclk2.period).toBe(125000);
  bench.write("REFO2CONSET", 0x200);
  expect([refclk2.period, bench.read("REFO2CON")]).toEqual([125000 * 2 * 2.5, 0x28103]);
});

test("EF shows its oscillators in CLKSTAT, and divides SYSCLK in SLEWCON", () => {
  const bench = new SystemBench({ part: EF_PART });
  expect(bench.read("CLKSTAT")).toBe(0x27);
  bench.writeUnlocked("SLEWCON", 3 << 16);
  expect(bench.megahertz).toBe(50);
  bench.inject("clock-fail");
  expect(bench.read("CLKSTAT")).toBe(0x21);
});

describe("section 8.1, the clock monitor", () => {
  test.each(["clock-fail", "pll-fail"] as const)("%s moves all clocks to the BFRC and raises an NMI", (fault) => {
    const bench = new SystemBench({ code: LOOP_FOR_EVER });
    const responses = record(bench.chip.signals.faultResponse);
    const nmis = record(bench.chip.signals.nmi);
    bench.inject(fault);
    bench.runFor(MICROSECOND);
    expect([currentSource(bench), bench.megahertz, bench.chip.clocks.pbclk2.period]).toEqual([6, 8, 250000]);
    expect([bench.read("OSCCON") & CF, bench.read("RNMICON")]).toEqual([CF, RNMICON_CF]);
    expect([bench.outcomes, responses, nmis.length, bench.resets]).toEqual([["fired"], [[fault, "nmi"]], 1, []]);
  });

  test("without it the CPU stops until the clock returns", () => {
    const bench = new SystemBench({ code: LOOP_FOR_EVER, config: { DEVCFG1: MONITOR_OFF } });
    bench.inject("clock-fail");
    bench.runFor(MILLISECOND);
    expect(bench.instructions).toBe(0);
    bench.inject("clock-restore");
    bench.runFor(MICROSECOND);
    expect(bench.instructions).toBe(200);
  });

  test("without it the watchdog resets the chip, and two-speed start-up runs on the FRC", () => {
    const watchdogAndIeso = (MONITOR_OFF & ~0x1f0000) | 0x800080;
    const bench = new SystemBench({ config: { DEVCFG1: watchdogAndIeso } });
    bench.inject("clock-fail");
    bench.runFor(MILLISECOND);
    expect([bench.resets, bench.megahertz, bench.read("OSCCON") & OSWEN]).toEqual([["watchdog"], 8, OSWEN]);
  });

  test("a reset with a dead crystal starts on the BFRC, without an NMI", () => {
    const bench = new SystemBench();
    bench.inject("clock-fail");
    bench.inject("mclr");
    expect([currentSource(bench), bench.read("OSCCON") & CF, bench.chip.cpu.cp0.isInterruptDue]).toEqual([
      6,
      CF,
      false,
    ]);
  });

  test("there is no way back while FCKSM forbids switching, even with two-speed start-up", () => {
    const bench = new SystemBench({ config: { DEVCFG1: (DEVCFG1 & ~0x4000) | 0x80 } });
    bench.inject("clock-fail");
    bench.inject("clock-restore");
    switchTo(bench, 1);
    expect(currentSource(bench)).toBe(6);
  });

  test("a switch back stays pending until the crystal is restored", () => {
    const bench = new SystemBench();
    bench.inject("clock-fail");
    switchTo(bench, 1);
    expect([bench.megahertz, bench.read("OSCCON") & OSWEN]).toEqual([8, OSWEN]);
    bench.inject("clock-restore");
    bench.runFor(MILLISECOND);
    expect([bench.megahertz, bench.read("OSCCON") & (OSWEN | CF)]).toEqual([200, 0]);
  });

  test.each([
    ["clock-fail", 2],
    ["pll-fail", 1],
    ["sosc-fail", 4],
  ] as const)("%s fires only once the chip needs that source", (fault, source) => {
    const bench = new SystemBench({ config: FROM_FRC });
    bench.inject(fault);
    expect(bench.outcomes).toEqual([]);
    switchTo(bench, source);
    expect([bench.outcomes, bench.megahertz, bench.read("OSCCON") & OSWEN]).toEqual([["fired"], 8, OSWEN]);
  });

  test("faults that can do nothing say why", () => {
    const bench = new SystemBench({ config: { DEVCFG1: DEVCFG1 | 0x307 } });
    for (const fault of ["clock-restore", "clock-fail", "pll-fail", "pll-fail"] as const) bench.inject(fault);
    expect(bench.outcomes).toEqual([
      "no clock had failed",
      expect.stringContaining("uses no crystal"),
      "the PLL has already failed",
    ]);
  });
});

describe("table 37-19, the limits of the PLL", () => {
  test.each([
    [24, undefined],
    [25, undefined],
    [48, "with a crystal of 48 MHz, the system clock would run at 400 MHz, but the chip allows at most 200 MHz"],
    [12, "with a crystal of 12 MHz, the PLL's oscillator would run at 200 MHz, but the chip allows 350 to 700 MHz"],
    [8, "with a crystal of 8 MHz, the PLL's input would run at 2.66667 MHz, but the chip allows 5 to 64 MHz"],
  ])("settings for 24 MHz with a crystal of %i MHz", (megahertz, why) => {
    expect(whyClockIsImpossible(new SystemBench({ board: { crystalHertz: megahertz * 1e6 } }).chip)).toBe(
      why && `${why}; give the board's crystal with --crystal (the settings suit 24 MHz)`,
    );
  });

  test("a clock that only an EF part reaches is doubtful on an EC part", () => {
    const { chip } = new SystemBench({ board: { crystalHertz: 28e6 } });
    expect(whyClockIsImpossible(chip)).toBeUndefined();
    expect(whyClockIsDoubtful(chip)).toMatch(/233.333 MHz.*at most 200 MHz; name an EF part with --device/);
    expect(whyClockIsDoubtful(new SystemBench().chip)).toBeUndefined();
  });

  test("any crystal suits a PLL that runs from the FRC", () => {
    const bench = new SystemBench({ board: { crystalHertz: 1e6 }, config: { DEVCFG2: 0xfff9b198 } });
    expect([bench.megahertz, whyClockIsImpossible(bench.chip)]).toEqual([200, undefined]);
  });
});

describe("table 37-13, flash wait states", () => {
  test("too few for the clock are a warning", () => {
    const bench = new SystemBench();
    bench.write("PRECON", 2);
    expect(bench.noticesOf("flash-wait-states")).toHaveLength(0);
    bench.write("PRECON", 1);
    expect(bench.noticesOf("flash-wait-states")).toHaveLength(1);
  });

  test("so is a clock that rises above them", () => {
    const bench = new SystemBench({ config: FROM_FRC });
    bench.write("PRECON", 0);
    expect(bench.noticesOf("flash-wait-states")).toHaveLength(0);
    switchTo(bench, 1);
    expect(bench.noticesOf("flash-wait-states")).toHaveLength(1);
  });
});
