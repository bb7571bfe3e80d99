import { readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import { expect, it } from "vitest";
import { BusBench } from "../core/board-devices/testing/drivers.js";
import { InputError } from "../core/input-error.js";
import { scratchFolder } from "../corpus/testing/helpers.js";
import { loadDeviceClasses } from "./load-devices.js";

function moduleWith(name: string, text: string): Record<string, string> {
  const file = path.join(scratchFolder(), name);
  writeFileSync(file, text);
  return { counter: file };
}

it.each(["counter.mjs", "counter.ts"])("runs the manual's device from %s", (name) => {
  const [, source] = /```js\s(.*?)```/s.exec(readFileSync(new URL("../docs/board.md", import.meta.url), "utf8"))!;
  const bench = new BusBench({
    board: { i2c: { 1: [{ device: "custom", name: "counter", address: 0x20, options: { first: 7 } }] } },
    deviceClasses: loadDeviceClasses(moduleWith(name, source)),
  });
  expect(bench.i2cRead(0x20, [], 2)).toEqual([7, 8]);
});

it.each([
  ["export const x = 1;", "its default export must be"],
  ["export default class {", "cannot be loaded"],
])("refuses the module %s", (source, message) => {
  const load = (): unknown => loadDeviceClasses(moduleWith("device.ts", source));
  expect(load).toThrow(InputError);
  expect(load).toThrow(message);
});
