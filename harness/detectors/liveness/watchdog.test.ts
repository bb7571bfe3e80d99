import { describe, expect, it } from "vitest";
import { executorOf, findingOf } from "../../testing/subject.js";

const IMAGE = "harness/detectors/liveness/fixtures/scenarios.elf";
const executor = executorOf(IMAGE);

describe("watchdog", () => {
  it.each([
    [
      "a wait that never ends",
      "wF",
      "wait_for_flag",
      /^the watchdog resets the chip [\d.]+m?s after power-on.*polling never$/,
    ],
    ["an empty loop that is no reset routine", "wL", "spin", /^the watchdog resets/],
    ["a delay that is too long", "wd", "obey", /^the watchdog resets/],
    ["a main loop that works but has stopped clearing it", "wW", "main", /^the watchdog resets/],
    ["a clear before the window opens", "E", "obey", /cleared too early/],
    ["a deadman timer that is never cleared", "DF", "wait_for_flag", /^the deadman timer resets/],
  ])("finds %s", (_what, text, place, message) => {
    const finding = findingOf(executor, text);
    expect(finding).toMatchObject({ kind: "watchdog", function: place, message: expect.stringMatching(message) });
  });

  it("gives the same finding whether the reset comes within the run or after it", () => {
    const within = findingOf(executor, "twF", { at: "1500ms", uart: 2, text: "x" });
    expect(within?.kind).toBe("watchdog");
    expect(within).toEqual(findingOf(executor, "twF"));
  });

  it.each([
    ["a watchdog that is cleared", "w"],
    ["a loop in a reset routine", "wb"],
    ["the same among interrupts", "twb"],
    ["a loop right after switching it on", "o"],
    ["a wrong key for the deadman timer", "k"],
  ])("accepts %s", (_what, text) => {
    expect(findingOf(executor, text)).toBeUndefined();
  });

  it("is not replaced by a hang when it is switched off", () => {
    expect(findingOf(executorOf(IMAGE, { disabledDetectors: ["watchdog"] }), "wF")).toBeUndefined();
  });
});
