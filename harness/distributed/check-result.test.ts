import { expect, it } from "vitest";
import { InputError } from "../../core/input-error.js";
import { checkResult } from "./check-result.js";
import { PLAN, RESULT } from "./testing/samples.js";

const testCase = { origin: "ready", events: [{ kind: "uart", at: 0, unit: 2, bytes: Uint8Array.of(1) }] };
const ENTRY = { kind: "entry", testCase, features: Float64Array.of(8), cost: 1, batch: 0, studied: Infinity };

it("passes a sound result on as it is", () => {
  const result = { ...RESULT, discoveries: [ENTRY, { kind: "token", token: Uint8Array.of(1) }] };
  expect(checkResult(result, PLAN)).toBe(result);
});

it.each([
  { executions: -1 },
  { inputSize: Number.NaN },
  { discoveries: {} },
  { unfinished: [{ entry: 5, tasksDone: 0 }] },
])("refuses %o", (change) => expect(() => checkResult({ ...RESULT, ...change }, PLAN)).toThrow(InputError));

it.each([
  null,
  { kind: "rumour" },
  { kind: "token" },
  { kind: "token", token: "text" },
  { kind: "source" },
  { kind: "finding", testCase },
  { kind: "finding", testCase, finding: { kind: "../elsewhere", signature: "" } },
  { ...ENTRY, features: [8] },
  { ...ENTRY, cost: undefined },
  { ...ENTRY, testCase: undefined },
  { ...ENTRY, testCase: { ...testCase, events: [{ ...testCase.events[0], unit: 99 }] } },
])("refuses malformed discovery %#", (discovery) => {
  expect(() => checkResult({ ...RESULT, discoveries: [discovery] }, PLAN)).toThrow(InputError);
});
