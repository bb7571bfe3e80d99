import { expect, it } from "vitest";
import { executorOf, findingOf } from "../../testing/subject.js";

it("catches a handler that interrupts itself at the stack's limit, although its frames are mostly unwritten", () => {
  const finding = findingOf(executorOf("harness/detectors/fixtures/reentry.elf"), "x");
  expect(finding?.signature).toBe("memory: overflow of the stack by recursion in on_receive");
});
