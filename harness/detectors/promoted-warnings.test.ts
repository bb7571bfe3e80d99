import { expect, it } from "vitest";
import { executorOf, findingOf } from "../testing/subject.js";

const IMAGE = "harness/detectors/liveness/fixtures/scenarios.elf";

it("makes a finding of a warning only if it is promoted", () => {
  const findingWith = (...promotedWarnings: string[]) =>
    findingOf(executorOf(IMAGE, { promotedWarnings, disabledDetectors: ["hang"] }), "tC");
  expect(findingWith("compare-behind-count")).toMatchObject({
    kind: "property",
    message: expect.stringMatching(/^compare-behind-count: Compare was set behind Count/),
  });
  expect(findingWith("locked-register")).toBeUndefined();
});
