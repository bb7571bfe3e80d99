import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { Rcon } from "../../../core/peripherals/system/resets.js";
import { Executor } from "../../executor.js";
import { loadTarget } from "../../target.js";
import { executorOf, findingOf } from "../../testing/subject.js";

const FIXTURES = "harness/detectors/liveness/fixtures";
const scenarios = executorOf(`${FIXTURES}/scenarios.elf`);
const unoptimized = executorOf(`${FIXTURES}/scenarios.micromips.elf`);
const later = (text: string, at = "5ms"): object => ({ at, uart: 2, text });

describe.each([
  ["optimized MIPS32", scenarios],
  ["unoptimized microMIPS", unoptimized],
])("in %s", (_name, executor) => {
  it.each([
    ["a flag that nothing sets", "F", "wait_for_flag", /polling never; UART2 is no longer read/],
    ["the same while time goes on", "tF", "wait_for_flag", /polling never/],
    ["an empty loop", "L", "spin", /stays in a loop;/],
    ["a loop that blinks, not the delay in it", "B", "blink_for_ever", /LATA/],
    ["an interrupt storm", "S", "forgets_its_flag", /TIMER_?1 interrupt again/],
    ["a Compare in the past", "tC", "sleep_ms", /polling ticks.*Compare was set behind Count/],
    ["a receiver that is switched off and still polled", "O", "main", /U2STA/],
    ["a watchdog that is cleared in a dead loop", "wK", "feed_for_ever", /stays in a loop/],
    ["a dead main program behind a live handler", "RB", "blink_for_ever", /LATA/],
    ["a parser that makes no progress behind a live handler", "RZ", "skip_options", /packet/],
  ])("finds %s", (_what, text, place, message) => {
    const finding = findingOf(executor, text);
    expect(finding).toMatchObject({ kind: "hang", function: place, message: expect.stringMatching(message) });
  });

  it.each([
    ["a delay of 30 s", "d"],
    ["an hour's sleep on the tick", "th"],
    ["four hours in short delays", "n"],
    ["a wait for minutes that a handler counts", "tm"],
    ["a long computation", "c"],
    ["a wait for a button", "p"],
    ["an SPI slave that waits for its master", "i"],
    ["the end of main", "q"],
    ["an application with other inputs", "j"],
    ["a ring buffer that is served", "Rxyz"],
    ["a delay behind a live handler", "Rd"],
  ])("accepts %s", (_what, text) => {
    expect(findingOf(executor, text)).toBeUndefined();
  });
});

describe("hang", () => {
  it("has one signature wherever in the loop the run ends", () => {
    const times = ["0ms", "150ms", "299.9ms", "410ms"];
    const findings = times.map((at) => findingOf(scenarios, "B", later("x", at)));
    expect(findings[0]).toBeDefined();
    expect(new Set(findings.map((finding) => `${finding?.signature} ${finding?.pc}`)).size).toBe(1);
  });

  it("does not depend on what the engine has compiled", () => {
    const interpreted = executorOf(`${FIXTURES}/scenarios.elf`, {}, { usesSnapshots: false });
    interpreted.machine.engine.compiles = false;
    for (const text of ["F", "tC", "d"]) expect(findingOf(interpreted, text)).toEqual(findingOf(scenarios, text));
  });

  it("finds a receiver left in overrun, and suspects it without new coverage", () => {
    const executor = executorOf("examples/uart-overrun.elf");
    expect(findingOf(executor, "!T0123456789abcdef")?.message).toMatch(/^UART2 .*overrun.*polling U2STA$/);
    expect([...executor.detectors.suspicions.keys()]).toEqual([expect.stringContaining("uart2")]);
    expect(findingOf(executor, "!T01234567")).toBeUndefined();
    expect(executor.detectors.suspicions.size).toBe(0);
  });

  it("accepts a receiver that clears its overruns, under any flood", () => {
    const executor = executorOf("examples/uart-overrun.fixed.elf");
    const flood = fc.array(fc.constantFrom("!T", "0123456789", "x"), { minLength: 1 }).map((parts) => parts.join(""));
    const isClean = (text: string): void => {
      expect(findingOf(executor, text)).toBeUndefined();
    };
    fc.assert(fc.property(flood, isClean), { numRuns: 30 });
  });

  it("finds a CAN module left off the bus", () => {
    const frame = (hex: string): object => ({ at: "5ms", can: 1, id: "0x100", extended: true, hex });
    expect(findingOf(scenarios, "N", frame("cc"))).toMatchObject({ kind: "hang", function: "can_receive" });
    expect(findingOf(scenarios, "N", frame("01"))).toBeUndefined();
  });

  it.each(["0ms", "15ms"])("finds a driver that waits for ever after a NACK at %s", (at) => {
    const nack = { at, fault: "i2c-nack", i2c: 1 };
    const finding = findingOf(executorOf("examples/i2c-sensor.elf"), nack);
    expect(finding).toMatchObject({ kind: "hang", function: "i2c_send" });
    expect(finding?.message).toMatch(/polling I2C1STAT; after the i2c-nack fault/);
  });

  it("accepts the mended driver under every I2C fault", () => {
    const executor = executorOf("examples/i2c-sensor.fixed.elf");
    for (const fault of ["i2c-nack", "i2c-collision", "i2c-stuck", "i2c-stretch"]) {
      const duration = /stuck|stretch/.test(fault) ? "3s" : undefined;
      expect(findingOf(executor, { at: "5ms", fault, i2c: 1, duration })).toBeUndefined();
    }
  });

  it("finds a driver that still waits when a stuck bus has been released", () => {
    const stuck = { at: "0ms", fault: "i2c-stuck", i2c: 1, duration: "500ms" };
    expect(findingOf(scenarios, stuck, "I")).toMatchObject({ kind: "hang", function: "start_i2c" });
    expect(findingOf(scenarios, "I")).toBeUndefined();
  });

  it("accepts a demonstration that ends whatever its input", () => {
    expect(findingOf(executorOf(`${FIXTURES}/demonstration.elf`), "abcdefgh")).toBeUndefined();
  });

  it("tells an idle main program from a deaf one", () => {
    const executor = executorOf(`${FIXTURES}/interrupt-driven.elf`);
    expect(findingOf(executor, "abc")).toBeUndefined();
    expect(findingOf(executor, "aX")).toMatchObject({ kind: "hang", function: "main" });
  });

  it("accepts a receiver that was never read", () => {
    expect(findingOf(executorOf("examples/adc-ratio.fixed.elf"), "a flood that nobody reads")).toBeUndefined();
  });
});

describe("unhandled-fault", () => {
  const clockFails = (at: string): object => ({ at, fault: "clock-fail" });
  const damage = (address: string): object => ({ at: "0ms", fault: "ecc-double", address });

  it("is one finding for a fault and its handler, wherever it struck", () => {
    const findings = [[clockFails("0ms")], ["d", clockFails("3ms")]].map((events) => findingOf(scenarios, ...events));
    expect(findings[0]).toMatchObject({ kind: "unhandled-fault", function: "react_to_fault", context: "NMI handler" });
    expect(findings[1]?.signature).toBe(findings[0]?.signature);
    const ecc = [findingOf(scenarios, damage("0x1D100000"), "e0"), findingOf(scenarios, damage("0x1D100010"), "e4")];
    expect(ecc[0]?.message).toMatch(/^after the ecc-double fault/);
    expect(ecc[1]?.signature).toBe(ecc[0]?.signature);
    expect(ecc[0]?.signature).not.toBe(findings[0]?.signature);
  });

  it("finds a handler that returns to the load that fails", () => {
    expect(findingOf(scenarios, damage("0x1D100000"), "re0")).toMatchObject({
      kind: "unhandled-fault",
      message: expect.stringContaining("takes an exception again"),
    });
  });

  it("finds an NMI handler that leaves the boot vectors on", () => {
    expect(findingOf(scenarios, "tV", clockFails("3ms"))?.signature).toBe(
      "unhandled-fault: clock-fail with Status.BEV left set",
    );
  });

  it("accepts a CPU that stops because the clock monitor is off, with or without a watchdog", () => {
    const [{ name, bytes }] = scenarios.target.files;
    const changed = Buffer.from(bytes);
    const devcfg1 = changed.indexOf(Buffer.from("39fc6a5f", "hex"));
    changed[devcfg1 + 1] &= ~0xc0;
    const executor = new Executor(loadTarget({ ...scenarios.target, files: [{ name, bytes: changed }] }));
    expect(findingOf(executor, "x", clockFails("3ms"))).toBeUndefined();
    expect(executor.machine.chip.scheduler.instructionTime).toBe(0);
    expect(findingOf(executor, "w", clockFails("3ms"), later("x", "1500ms"))).toBeUndefined();
    expect(executor.machine.chip.registers.named("RCON").has(Rcon.WDTO)).toBe(true);
  });

  it("counts a return, a deliberate reset and a wait for the watchdog as surviving", () => {
    for (const text of ["r", "s", "w"]) expect(findingOf(scenarios, text, clockFails("3ms"))).toBeUndefined();
  });

  it("leaves a later dead loop to be a hang", () => {
    expect(findingOf(scenarios, "r", clockFails("3ms"), later("F"))?.kind).toBe("hang");
  });

  it("is not replaced by a hang when it is switched off", () => {
    const executor = executorOf(`${FIXTURES}/scenarios.elf`, { disabledDetectors: ["unhandled-fault"] });
    expect(findingOf(executor, "x", clockFails("3ms"))).toBeUndefined();
  });
});
