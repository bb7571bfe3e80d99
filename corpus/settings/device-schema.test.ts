import { readFileSync } from "node:fs";
import path from "node:path";
import { expect, it } from "vitest";
import { decodeMzcase, encodeMzcase } from "../case-files/mzcase.js";
import { parseMemorySize } from "../quantities/memory-size.js";
import { mergeSettings, type Settings } from "./settings.js";
import { parseSettings } from "./settings-file.js";

const FILE = path.resolve("project", "mzfuzz.config.json");
const settingsOf = (text: string): Settings => mergeSettings(parseSettings(text, FILE));

const page = readFileSync(new URL("../../docs/board.md", import.meta.url), "utf8");
const [example, customExample] = [...page.matchAll(/```json(.*?)```/gs)].map(([, text]) => settingsOf(text));

it("reads the manual's board", () => {
  expect(example.board).toMatchObject({
    i2c: {
      1: [
        { device: "eeprom", address: 0x50, size: 32768 },
        { device: "sensor", address: 0x68, registers: { 117: 0x68 }, fuzzed: [0x3b, 0x3c] },
      ],
      2: [],
    },
    spi: { 1: [{ device: "flash", select: "RD0", size: 4194304 }] },
    externalRam: { EBICS0: 2097152 },
  });
  expect(customExample.deviceModules).toEqual({ counter: path.resolve("project", "devices", "counter.mjs") });
});

it.each([example, customExample])("a reproduction file keeps the board, but no path of a module", (target) => {
  const bytes = encodeMzcase({ images: [], target, case: { origin: "ready", events: [] }, finding: null }, FILE);
  expect(decodeMzcase(bytes, FILE).target.board).toEqual(target.board);
  expect(Buffer.from(bytes).includes("counter.mjs")).toBe(false);
});

it.each([
  [{ i2c: { 1: { device: "eprom" } } }, 'unknown device "eprom"'],
  [{ i2c: { 1: { device: "eeprom", address: 80 } } }, '"size" is missing'],
  [{ i2c: { 1: { device: "sensor" } } }, '"address" is missing'],
  [{ i2c: { 1: { device: "sensor", address: 1, size: 256 } } }, 'a "sensor" device has no "size"'],
  [{ i2c: { 1: [{ device: "fuzzed" }, { device: "fuzzed" }] } }, 'only one device can do without "address"'],
  [{ spi: { 1: [{ device: "sensor" }, { device: "fuzzed" }] } }, 'only one device can do without "select"'],
  [{ spi: { 1: { device: "sensor", registers: { 1: 1, "0x01": 2 } } } }, "given twice"],
  [{ spi: { 7: [] } }, "not between 1 and 6"],
  [{ externalRam: { EBICS0: "3MB" } }, "not a power of two"],
  [{ externalRam: { EBICS0: "32MB" } }, "not between"],
  [{ externalRam: { EBICS0: "4Mb" } }, "may mean bits or bytes"],
])("refuses %j", (board, message) => {
  expect(() => settingsOf(JSON.stringify({ board }))).toThrow(message);
});

it.each(["32768", "0x8000", "32KB", "32 KiB", "32kb", "32k", "256Kbit", "32768 bytes"])("reads the size %s", (text) => {
  expect(parseMemorySize(text, 1, 1 << 20)).toBe(32768);
});
