import { writeFileSync } from "node:fs";
import path from "node:path";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { damaged } from "../testing/arbitraries.js";
import { documentedExample, expectOnlyInputErrors, FIXTURES, scratchFolder } from "../testing/helpers.js";
import { loadSettings } from "./load-settings.js";
import { DEFAULT_SETTINGS, mergeSettings } from "./settings.js";
import { parseSettings } from "./settings-file.js";

const read = (text: string) => mergeSettings(parseSettings(text, "s.json"));

describe("settings", () => {
  const fixture = path.join(FIXTURES, "settings-v1.json");

  it("reads a version 1 file, with paths that count from it", async () => {
    expect(await loadSettings({}, fixture)).toEqual({
      ...DEFAULT_SETTINGS,
      images: [path.join(FIXTURES, "dist", "boot.hex"), path.join(FIXTURES, "dist", "app.elf")],
      device: "PIC32MZ2048EFM144",
      board: { ...DEFAULT_SETTINGS.board, uartBaud: { 2: 115_200 } },
      failAt: ["panic", 0x9d00_0180],
      faults: [
        "clock-fail",
        "clock-restore",
        "pll-fail",
        "sosc-fail",
        "power-cut",
        "brown-out",
        "ecc-single",
        "ecc-double",
      ],
      knownFindings: path.join(FIXTURES, "known-findings.json"),
      sourcePaths: [{ from: "C:/Users/build/firmware", to: FIXTURES }],
      seconds: 600,
    });
  });

  it("lets flags win, key by key also in the board", async () => {
    const settings = await loadSettings(
      { board: { crystalHertz: 8e6 }, device: undefined, runs: 5, faults: [] },
      fixture,
    );
    expect(settings).toMatchObject({ board: { crystalHertz: 8e6, uartBaud: { 2: 115_200 } }, runs: 5, faults: [] });
    expect(settings.device).toBe("PIC32MZ2048EFM144");
    expect(settings.seconds).toBeUndefined();
  });

  it("reads a file as Windows saves it", async () => {
    const folder = scratchFolder();
    const text =
      '\ufeff{\r\n"Crystal": "8 MHz", // on the board\r\n"FAIL-AT": "panic", "images": "my dist\\\\прошивка.elf",}';
    writeFileSync(path.join(folder, "s.json"), text, "utf16le");
    expect(await loadSettings({}, path.join(folder, "s.json"))).toMatchObject({
      board: { crystalHertz: 8e6 },
      failAt: ["panic"],
      images: [path.join(folder, "my dist", "прошивка.elf")],
    });
  });

  it.each([
    ['{\n  "devise": "x" }', 's.json:2:3: devise: unknown key "devise"; did you mean "device"?'],
    ['{ "board": { "crystal": 24 } }', 's.json:1:14: board.crystal: "24" has no unit'],
    ['{ "crystal": "8MHz", "board": { "crystal": "24MHz" } }', "differ"],
    ['{ "board": { "uartBaud": { "UART7": 9600 } } }', "not between 1 and 6"],
    ['{ "disabledDetectors": ["cash"] }', 'did you mean "cache"'],
    ['{ "out": "C:\\Users" }', "backslash"],
    ['{ "out": "dist\\new" }', "double each backslash"],
    ['{ "version": 2, "usb": true }', "format version 2 is newer"],
    ["[]", "must be an object"],
    ["", "empty"],
  ])("refuses %j", (text, message) => {
    expect(() => read(text)).toThrow(message);
  });

  it("throws only input errors", () => {
    const texts = damaged(Buffer.from(documentedExample("Settings"))).map(String);
    fc.assert(
      fc.property(texts, (text) => expectOnlyInputErrors(() => read(text))),
      { numRuns: 1000 },
    );
  });
});
