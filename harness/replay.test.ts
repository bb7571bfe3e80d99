import { describe, expect, it } from "vitest";
import { checkClock } from "./check-clock.js";
import { caseOf, DIVISION, exampleTarget } from "./debug/testing/examples.js";
import { replay, verdictOf } from "./replay.js";

const shell = exampleTarget("uart-shell.elf");

describe("replay", () => {
  it("shows start-up once, also for a case that counts from the ready point", () => {
    const { uart, originNs, finding } = replay({ ...shell, readyTime: 5e9 }, caseOf({ ...DIVISION, origin: "ready" }));
    expect([uart[2].text, originNs, finding?.function]).toEqual([">>>", 5e6, "print_rate"]);
  });

  it("ends at the finding, also where only the examination gives it", () => {
    const target = exampleTarget("dma-cache.elf");
    const events = [
      { at: "1ms", uart: 2, text: "0123456789abcdefghijklmnopqrstuv" },
      { at: "50ms", fault: "mclr" },
    ];
    const { finding, timeNs, resets, faults } = replay(target, caseOf({ events }));
    expect([finding?.kind, resets, faults[0].fired]).toEqual(["cache", [], false]);
    // The 32 characters have arrived after 3.8 ms.
    expect(timeNs).toBeLessThan(10e6);
  });

  it("is plain data", () => {
    const result = replay(shell, caseOf(DIVISION), { withTimeline: true });
    expect(JSON.parse(JSON.stringify(result))).toEqual(result);
  });

  it("tells why an event did not arrive and a fault did not fire", () => {
    const events = [
      { at: "1ms", fault: "ecc-double", address: "0x1D100000" },
      { at: "1ms", fault: "ecc-double", address: "0x1D1F0000" },
      { at: "1ms", fault: "ram-flip", address: "0x1D100000" },
      { at: "2ms", uart: 2, text: "Mx" },
      { at: "4.9ms", uart: 2, text: "too long" },
      { at: "6ms", fault: "mclr" },
    ];
    const { faults, untaken } = replay(exampleTarget("ecc-fallback.fixed.elf"), caseOf({ duration: "5ms", events }));
    expect(faults.map(({ fired, why }) => [fired, why])).toEqual([
      [true, null],
      [false, "nothing read that word afterwards"],
      [false, "0x1D100000 is not in RAM"],
      [false, "the run ended before its time"],
    ]);
    expect(untaken).toEqual([{ event: events[4], isDue: true, why: "the run ended before all of it had arrived" }]);
  });

  it("draws inputs, faults, resets and output on a timeline", () => {
    const events = [
      { at: "1ms", uart: 2, text: "x\r" },
      { at: "5ms", fault: "mclr" },
    ];
    const { entries } = replay(shell, caseOf({ events }), { withTimeline: true }).timeline!;
    expect(entries.map(({ kind, lane, text }) => `${kind} ${lane} ${text}`).sort()).toEqual([
      "fault fault mclr",
      'input UART2 "x\\r"',
      "output UART2 >",
      "output UART2 >?>",
      "reset reset mclr",
    ]);
    expect(entries.find(({ kind }) => kind === "reset")?.timeNs).toBe(5e6);
  });

  it("keeps the end of a busy lane, and counts the rest", () => {
    const testCase = caseOf({ events: [{ at: "1ms", uart: 2, text: "x".repeat(1000) }] });
    const { entries, omitted } = replay(exampleTarget("isr-race.fixed.elf"), testCase, { withTimeline: true })
      .timeline!;
    const interrupts = entries.filter(({ lane }) => lane === "UART2_RX");
    expect([interrupts.length, omitted, entries[0].kind]).toEqual([200, 800, "input"]);
    // A thousand characters at 115200 baud take 86.8 ms.
    expect(interrupts.at(-1)!.timeNs).toBeGreaterThan(87e6);
  });

  it("compares findings by their signatures", () => {
    const { finding } = replay(shell, caseOf(DIVISION));
    const [moved, other] = [
      { ...finding!, line: 99 },
      { ...finding!, signature: "other" },
    ];
    const verdicts = [
      verdictOf(finding, moved),
      verdictOf(finding, other),
      verdictOf(finding, null),
      verdictOf(null, finding),
      verdictOf(null, null),
    ];
    expect(verdicts).toEqual(["reproduced", "different", "gone", "new", "clean"]);
  });
});

describe("checkClock", () => {
  it("refuses only a crystal that the PLL's settings cannot go with", () => {
    expect(() => checkClock(shell)).not.toThrow();
    expect(() => checkClock(exampleTarget("uart-shell.elf", { board: { crystalHertz: 48e6 } }))).toThrow(
      /400 MHz.*--crystal/,
    );
  });
});
