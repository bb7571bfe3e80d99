import path from "node:path";
import { expect, test } from "vitest";
import { example, scratchFolder } from "./cli/testing/command-line.js";
import * as mzfuzz from "./index.js";
import * as properties from "./properties/index.js";

const { run, InputError } = mzfuzz;
const typed = (at: number, text: string): mzfuzz.UartEvent => ({
  kind: "uart",
  at,
  unit: 2,
  bytes: new TextEncoder().encode(text),
});

test("the entry points export these values and no others, since each is kept for good", () => {
  expect(Object.keys(mzfuzz).sort()).toEqual(["InputError", "replay", "run"]);
  expect(Object.keys(properties).sort()).toEqual(["PropertyFailure", "boot", "bytesOf", "picoseconds", "schedule"]);
});

test("run takes a case in any order, or a file, and gives the same for both", () => {
  const image = example("ecc-fallback.elf");
  // The firmware answers M and a byte with (byte + 120) / 25.
  const result = run(image, { origin: "power-on", events: [typed(2e9, "\x05"), typed(1e9, "M")] });
  expect(result).toMatchObject({ finding: null, resets: [], uart: { 2: { hex: "05" } } });
  const events = [
    { at: "1ms", uart: 2, text: "M" },
    { at: "2ms", uart: 2, hex: "05" },
  ];
  expect(run([image], path.join(scratchFolder({ "case.json": { events } }), "case.json"))).toEqual(result);
});

test("options work as the settings file's keys do", () => {
  const stop: mzfuzz.Case = { origin: "power-on", events: [typed(1e9, "stop\r")] };
  const image = example("clock-failover.elf");
  expect(run(image, stop, { failAt: ["brake"] }).finding).toMatchObject({ kind: "assertion" });
  const config = path.join(scratchFolder({ "settings.json": { images: [image], failAt: ["brake"] } }), "settings.json");
  expect(run([], stop, { config }).finding).toMatchObject({ kind: "assertion" });
  expect(run([], stop, { config, failAt: [] }).finding).toBeNull();
  expect(() => run(image, stop, { crystal: "24" })).toThrow(InputError);
  expect(() => run(image, stop, { devise: "x" } as mzfuzz.Options)).toThrow('did you mean "device"?');
  expect(() => run(image, { origin: "ready", events: [{ ...typed(0, "a"), unit: 9 }] })).toThrow(InputError);
});
