import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { MAX_DURATION } from "../limits.js";
import { expectOnlyInputErrors } from "../testing/helpers.js";
import { parseAddress, parseReadyPoint } from "./address.js";
import { parseHexBytes } from "./bytes.js";
import { formatDuration, parseDuration, parseSeconds } from "./duration.js";
import { parseFaults } from "./faults.js";
import { parseFrequency } from "./frequency.js";
import { parseInteger } from "./integer.js";
import { parsePart } from "./part.js";
import { parsePin } from "./pin.js";
import { parseVolts } from "./volts.js";

type Parser = (text: string) => unknown;
const partName: Parser = (text) => parsePart(text).name;

const SPELLINGS: [Parser, unknown, string[]][] = [
  [parseDuration, 5e9, ["5ms", " 5 ms ", "5MS", "5\u00a0ms", "0.005s", "0,005 s", "5e-3s", ".005 seconds", "5 000 us"]],
  [parseDuration, 5e6, ["5µs", "5μs", "5us", "5000ns"]],
  [parseDuration, 0, ["0", "0ms"]],
  [parseDuration, 3_599_999_999_999_999, ["3599.999999999999s"]],
  [parseSeconds, 5400, ["5400", "90m", "90 min", "1.5h", "1h30m", "1h 30min"]],
  [
    parseFrequency,
    24e6,
    ["24MHz", "24 MHz", "24mhz", "24M", "24000000", "24,000,000", "24.000.000", "24e6", "24000 kHz"],
  ],
  [parseFrequency, 11_059_200, ["11.0592MHz", "11,0592 MHz"]],
  [
    partName,
    "PIC32MZ2048ECH144",
    ["pic32mz2048ech144", "32MZ2048ECH144-I/PH", "PIC32MZ2048ECH144T-I/PL", "p32mz2048ech144"],
  ],
  [partName, "PIC32MZ0512EFE064", ["PIC32MZ512EFE64", "PIC32MZ0512EFE064-250I/PT", "__32MZ0512EFE064__"]],
  [parseAddress, 0x9d00_0180, ["0x9D000180", "0X9d00_0180", "9d000180", "9D000180h"]],
  [parseReadyPoint, { time: 2e11 }, ["200ms", ".2s"]],
  [parseReadyPoint, { location: "main_loop" }, ["main_loop", "main_loop()"]],
  [parseReadyPoint, { location: 0x9d00_0180 }, ["0x9D000180", "9d000180"]],
  [parseInteger, 115_200, ["115200", "115,200", "115 200", "0x1C200", "115200.0"]],
  [parseVolts, 1.2, ["1.2", "1,2 V", "1200mV"]],
  [parsePin, "RB3", ["rb3", "RPB3", "B3", "RB03"]],
  [parseHexBytes, Uint8Array.of(0x7e, 3), ["7e 03", "7E03", "0x7e, 0x3", "7e:03", "\\x7e\\x03"]],
  [parseFaults, ["power-cut", "ecc-single", "ecc-double"], ["ecc,power-cut", "Power_Cut, ECC"]],
  [parseFaults, [], ["none"]],
];

const REFUSALS: [Parser, string, string][] = [
  [parseDuration, "5", "has no unit"],
  [parseDuration, "1,500ms", "ambiguous: write 1.500 or 1500"],
  [parseDuration, "-1ms", "negative"],
  [parseDuration, "3600.000000000001s", "one hour"],
  [parseDuration, "5 weeks", "unknown unit"],
  [parseSeconds, "0s", "above zero"],
  [parseFrequency, "24", "has no unit"],
  [parseFrequency, "0", "not between"],
  [partName, "PIC32MZ2048ECH14", 'did you mean "PIC32MZ2048ECH124" or "PIC32MZ2048ECH144"?'],
  [partName, "PIC32MZ2048ECH1444", "unknown part"],
  [partName, "PIC32MX795F512L", "not a PIC32MZ EC or EF part"],
  [partName, "PIC32MZ2064DAA288", "not a PIC32MZ EC or EF part"],
  [parseAddress, "10000180", "decimal or hex"],
  [parseAddress, "0x100000000", "32 bits"],
  [parseInteger, "1.000", "ambiguous"],
  [parseInteger, "7FF", "write 0x"],
  [parseHexBytes, "7e0", "odd number"],
  [parsePin, "RI2", "not a pin"],
  [parseFaults, "ecc,clokc", 'did you mean "clock"'],
];

describe("quantities", () => {
  it.each(SPELLINGS.flatMap(([parse, value, texts]) => texts.map((text) => ({ parse, value, text }))))(
    "reads $text",
    ({ parse, value, text }) => expect(parse(text)).toEqual(value),
  );

  it.each(REFUSALS.map(([parse, text, cause]) => ({ parse, text, cause })))(
    "refuses $text",
    ({ parse, text, cause }) => {
      expect(() => parse(text)).toThrow(cause);
    },
  );

  it("writes durations in short, and exactly", () => {
    expect([0, 999, 8.5e9, 2e12, 1e9 + 1].map(formatDuration)).toEqual([
      "0ms",
      "999ps",
      "8.5ms",
      "2s",
      "1.000000001ms",
    ]);
    fc.assert(
      fc.property(fc.integer({ min: 0, max: MAX_DURATION }), (time) => parseDuration(formatDuration(time)) === time),
    );
  });

  it("throws only input errors", () => {
    const texts = fc.string({ unit: fc.constantFrom(..."0199.,e-+ _xh\n\u001b", "ms", "MHz", "000", "constructor") });
    const parsers = fc.constantFrom(...SPELLINGS.map(([parse]) => parse));
    const property = fc.property(parsers, texts, (parse, text) => expectOnlyInputErrors(() => parse(text)));
    fc.assert(property, { numRuns: 3000 });
  });
});
