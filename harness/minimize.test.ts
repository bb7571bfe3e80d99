import { expect, it } from "vitest";
import { sizeOf } from "../corpus/payload.js";
import { Mender } from "./compare/mender.js";
import { minimize } from "./minimize.js";
import { Tuning } from "./search/tuning.js";
import { caseOf, executorOf } from "./testing/subject.js";

it("gives the simplest case so far when it is cancelled", () => {
  const executor = executorOf("examples/uart-shell.elf");
  const padded = caseOf(`${"help\r".repeat(8)}login tr0ub4dor\rdivider 0\rrate\r`);
  const signature = "exception: division by zero in print_rate";
  const sizes = [0, 40, Number.POSITIVE_INFINITY].map((patience) => {
    let asked = 0;
    const isCancelled = () => asked++ >= patience;
    return sizeOf(
      minimize(executor, padded, signature, new Mender(executor), Tuning.leastEffortOfAByte, isCancelled).events,
    );
  });
  expect(sizes[0]).toBe(sizeOf(padded.events));
  expect(sizes[1]).toBeLessThan(sizes[0]);
  expect(sizes[2]).toBeLessThan(sizes[1]);
});
