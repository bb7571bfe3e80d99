import { describe, expect, test } from "vitest";
import { MILLISECOND, NANOSECOND } from "../../time.js";
import { DEVCFG1, EF_PART, LOOP_FOR_EVER, NOP, Nvmop, record, SystemBench, WAIT } from "./testing/system-bench.js";

const ON = 0x8000;
const [FWDTEN, WINDIS, WDTSPGM] = [1 << 23, 1 << 22, 1 << 21];
const [WDTS, SWNMI, WDTO, DMTO] = [1 << 16, 1 << 23, 1 << 24, 1 << 25];
/** A postscaler of 1:8 makes 7.8125 ms. */
const WATCHDOG = (DEVCFG1 & ~0x1f0000) | (3 << 16) | FWDTEN;
const INSTRUCTION = 5 * NANOSECOND;

function clearWatchdog(bench: SystemBench): void {
  bench.chip.bus.write(0x1f800802, 2, 0x5743);
  bench.runFor(0);
}

/** 1024 instructions. */
function deadman(interval: number, code?: number[]): SystemBench {
  const config = { DEVCFG1: (DEVCFG1 & 0x03ffffc7) | (1 << 31) | (2 << 26) | (interval << 3) };
  return new SystemBench(code ? { config, code } : { config });
}

function clearDeadman(bench: SystemBench): void {
  bench.write("DMTPRECLR", 0x4000);
  bench.write("DMTCLR", 0x08);
}

describe("register 16-1, WDTCON", () => {
  test("shows the configuration words, and FWDTEN keeps it on", () => {
    const config = { DEVCFG1: WATCHDOG & ~WINDIS };
    const bench = new SystemBench({ config });
    bench.write("WDTCONCLR", ON);
    expect(bench.read("WDTCON")).toBe(0x800e);
    expect(new SystemBench({ config, part: EF_PART }).read("WDTCON")).toBe(0x8301);
  });

  test("a period after the last clear the chip is reset", () => {
    const bench = new SystemBench({ config: { DEVCFG1: WATCHDOG } });
    const reasons = record(bench.chip.signals.watchdogReset);
    bench.runFor(7 * MILLISECOND);
    clearWatchdog(bench);
    bench.runFor(7.81 * MILLISECOND);
    expect(bench.resets).toEqual([]);
    bench.runFor(0.01 * MILLISECOND);
    expect([bench.resets, reasons, bench.read("RCON")]).toEqual([["watchdog"], [["watchdog", "time-out"]], 0x13]);
  });

  test("only a 16-bit write of the key clears", () => {
    const bench = new SystemBench({ config: { DEVCFG1: WATCHDOG } });
    bench.runFor(7 * MILLISECOND);
    bench.write("WDTCON", 0x57438000);
    bench.chip.bus.write(0x1f800802, 2, 0x5744);
    bench.runFor(MILLISECOND);
    expect(bench.resets).toEqual(["watchdog"]);
  });

  test("software turns it on and off", () => {
    const bench = new SystemBench({ config: { DEVCFG1: WATCHDOG & ~FWDTEN } });
    bench.write("WDTCONSET", ON);
    bench.write("WDTCONCLR", ON);
    bench.runFor(20 * MILLISECOND);
    bench.write("WDTCONSET", ON);
    bench.runFor(20 * MILLISECOND);
    expect(bench.resets).toEqual(["watchdog"]);
  });

  test.each([
    [5.8, [["watchdog", "bad-clear"]]],
    [5.9, []],
  ])("with a window of 25%%, a clear after %f ms gives %j", (milliseconds, expected) => {
    const bench = new SystemBench({ config: { DEVCFG1: WATCHDOG & ~WINDIS } });
    const reasons = record(bench.chip.signals.watchdogReset);
    bench.runFor(milliseconds * MILLISECOND);
    clearWatchdog(bench);
    expect(reasons).toEqual(expected);
  });

  test.each([
    [WDTSPGM, []],
    [0, ["watchdog"]],
  ])("with WDTSPGM = %i an erase of 16 ms gives %j", (stops, resets) => {
    const bench = new SystemBench({ config: { DEVCFG1: (WATCHDOG & ~WDTSPGM) | stops } });
    bench.startFlash(Nvmop.page, 0x1d100000);
    bench.runFor(15 * MILLISECOND);
    expect(bench.resets).toEqual(resets);
  });

  test("a time-out in Sleep wakes the CPU with an NMI, and resets nothing", () => {
    const bench = new SystemBench({ config: { DEVCFG1: WATCHDOG }, code: [NOP, WAIT] });
    const nmis = record(bench.chip.signals.nmi);
    bench.writeUnlocked("OSCCONSET", 0x10);
    bench.runFor(8 * MILLISECOND);
    expect([nmis.length, bench.resets, bench.read("RNMICON"), bench.read("RCON")]).toEqual([1, [], WDTS, 0x1b]);
  });
});

describe("register 6-3, RNMICON", () => {
  test.each([
    [WDTO, "watchdog"],
    [DMTO, "deadman"],
  ])("setting %i asks for a %s reset after NMICNT cycles", (flag, kind) => {
    const bench = new SystemBench();
    const reasons = record(bench.chip.signals.watchdogReset);
    bench.writeUnlocked("RNMICON", flag | 100);
    bench.runFor(99 * INSTRUCTION);
    expect([bench.resets, bench.chip.cpu.cp0.isInterruptDue]).toEqual([[], true]);
    bench.runFor(INSTRUCTION);
    expect([bench.resets, reasons]).toEqual([[kind], [[kind, "requested"]]]);
  });

  test("clearing the flag in time averts the reset", () => {
    const bench = new SystemBench();
    bench.writeUnlocked("RNMICON", WDTO | 100);
    bench.write("RNMICONCLR", WDTO);
    bench.runFor(MILLISECOND);
    expect(bench.resets).toEqual([]);
  });

  test("SWNMI raises an NMI and no reset, but only after the keys", () => {
    const bench = new SystemBench();
    bench.write("RNMICONSET", SWNMI);
    expect(bench.chip.cpu.cp0.isInterruptDue).toBe(false);
    bench.writeUnlocked("RNMICONSET", SWNMI);
    expect([bench.chip.cpu.cp0.isInterruptDue, bench.resets]).toEqual([true, []]);
  });

  test("on EF the key in INTCON sets GNMI", () => {
    const bench = new SystemBench({ part: EF_PART });
    bench.write("INTCON", 0x4e000000);
    expect([bench.chip.cpu.cp0.isInterruptDue, bench.read("RNMICON")]).toEqual([true, 1 << 19]);
  });
});

describe("section 15, the deadman timer", () => {
  test("register 15-5: it counts instructions from the last clear up to its limit", () => {
    const bench = deadman(0, LOOP_FOR_EVER);
    bench.runFor(1000 * INSTRUCTION);
    expect(bench.read("DMTCNT")).toBe(1000);
    clearDeadman(bench);
    bench.runFor(1023 * INSTRUCTION);
    expect([bench.read("DMTCNT"), bench.read("DMTPRECLR"), bench.resets]).toEqual([1023, 0, []]);
    bench.runFor(INSTRUCTION);
    expect([bench.resets, bench.read("RCON")]).toEqual([["deadman"], 0x23]);
  });

  test("it stands still while the CPU waits", () => {
    const bench = deadman(0, [NOP, WAIT]);
    bench.runFor(MILLISECOND);
    expect(bench.resets).toEqual([]);
  });

  test("register 15-4: the window opens at three quarters for DMTINTV = 2", () => {
    const bench = deadman(2);
    bench.runFor(767 * INSTRUCTION);
    expect(bench.read("DMTSTAT")).toBe(0);
    bench.runFor(INSTRUCTION);
    expect(bench.read("DMTSTAT")).toBe(1);
    clearDeadman(bench);
    expect([bench.read("DMTSTAT"), bench.resets]).toEqual([0, []]);
  });

  test.each([
    ["a wrong first key", 0, { DMTPRECLR: 0x4100 }, 0xa1, "requested"],
    ["a wrong second key", 0, { DMTPRECLR: 0x4000, DMTCLR: 9 }, 0x61, "requested"],
    ["the second key alone", 0, { DMTCLR: 8 }, 0x61, "bad-clear"],
    ["a clear before the window", 1, { DMTPRECLR: 0x4000, DMTCLR: 8 }, 0x60, "bad-clear"],
  ])("registers 15-2 and 15-3: %s is an event", (_what, interval, writes, status, reason) => {
    const bench = deadman(interval);
    const events = record(bench.chip.signals.watchdogEvent);
    bench.writeUnlocked("RNMICON", 100);
    for (const [name, value] of Object.entries(writes)) bench.write(name, value);
    expect([bench.read("DMTSTAT"), events]).toEqual([status, [["deadman", reason]]]);
  });
});

describe("a main loop that clears both timers", () => {
  const [t0, t1, t2, t3] = [0x3c08bf80, 0x24095743, 0x240a4000, 0x240b0008];
  /** sh t1, WDTCLRKEY; sw t2, DMTPRECLR; sw t3, DMTCLR */
  const CLEAR = [0xa5090802, 0xad0a0a10, 0xad0b0a20];
  /** lw t4, DMTSTAT; andi t4, WINOPN; beqz t4, back */
  const AWAIT_WINDOW = [0x8d0c0a30, 0x318c0001, 0x1180fffd, NOP];
  /** lw t4, DMTCNT; sltiu t4, 20000; bnez t4, back */
  const AWAIT_COUNT = [0x8d0c0a40, 0x2d8c4e20, 0x1580fffd, NOP];

  /** The deadman timer's limit is 32768 instructions. */
  function run(body: number[], interval: number, skipsIdleLoops: boolean): SystemBench {
    const config = { DEVCFG1: (WATCHDOG & 0x03ffffc7) | (1 << 31) | (7 << 26) | (interval << 3) };
    const branchBack = 0x10000000 | (~body.length & 0xffff);
    const bench = new SystemBench({ config, code: [t0, t1, t2, t3, ...body, branchBack, NOP] });
    bench.engine.skipsIdleLoops = skipsIdleLoops;
    bench.runFor(9 * MILLISECOND);
    return bench;
  }

  test.each([
    ["at every turn", CLEAR, 0],
    ["once the window is open", [...AWAIT_WINDOW, ...CLEAR], 1],
    ["at a count", [...AWAIT_COUNT, ...CLEAR], 1],
  ])("%s is skipped exactly", (_when, body, interval) => {
    const [skipped, executed] = [true, false].map((skips) => run(body, interval, skips));
    expect([skipped.resets, skipped.stateHash()]).toEqual([[], executed.stateHash()]);
    expect(skipped.engine.effort).toBeLessThan(executed.engine.effort / 4);
  });
});
