import { mkdirSync, writeFileSync } from "node:fs";
import path from "node:path";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { damaged } from "../testing/arbitraries.js";
import { documentedExample, expectOnlyInputErrors, FIXTURES, scratchFolder } from "../testing/helpers.js";
import { parseAdcCsv } from "./adc-csv.js";
import { parseCandump } from "./candump.js";
import { parseDictionary } from "./dictionary.js";
import { importCases } from "./import-cases.js";

const LOG = "(1436509052.249713) vcan0 044#2A36\n(1436509052.250714) vcan1 18EF2A91#R3\n";
const DICTIONARY = '# tokens\n\nlogin@1 = "log\\"in"  \n"\\x7E\\\\\\r"\n';

describe("candump logs", () => {
  it.each([
    LOG,
    `# bench\n\n${LOG.toUpperCase().replaceAll("\n", " R \n")}`,
    " (000.000000)  can0  044   [2]  2A 36   '*6'\n (000.001001)  can1  18EF2A91   [3]  remote request",
    "(2024-03-01 23:59:59.999999)  can0  RX - -  044   [2]  2a 36\n(2024-03-02 00:00:00.001000) can1 18ef2a91#r3",
  ])("reads %j", (text) => {
    expect(parseCandump(text, "a.log").events).toEqual([
      {
        kind: "can",
        at: 0,
        unit: 1,
        id: 0x44,
        extended: false,
        remote: false,
        dlc: 2,
        bytes: Uint8Array.of(0x2a, 0x36),
      },
      {
        kind: "can",
        at: 1001e6,
        unit: 2,
        id: 0x18ef2a91,
        extended: true,
        remote: true,
        dlc: 3,
        bytes: Uint8Array.of(),
      },
    ]);
  });

  it("spaces frames without time stamps, and keeps error frames", () => {
    expect(parseCandump("can0 123 [0]\ncan0 20000088#0000000000000000", "a.log", 2).events).toMatchObject([
      { kind: "can", at: 0, unit: 2 },
      { kind: "can-bus-error", at: 1e9, unit: 2 },
    ]);
  });

  it.each([
    ["(1.0) can0 123##1AA", "a.log:1: this is a CAN FD frame"],
    ["\n(1.0) can0 123#112233445566778899", "a.log:2: the frame has 9 bytes"],
    ["(1.0) can0 800#", "too large"],
    ["(2.0) can0 123#\n(1.0) can0 123#", "a.log:2: time goes backwards"],
    ["(1.0) can0 123#\n(3602.0) can0 123#", "one hour"],
    ["a 123#\nb 123#\nc 123#", "3 interfaces"],
  ])("refuses %j", (text, message) => {
    expect(() => parseCandump(text, "a.log")).toThrow(message);
  });
});

describe("ADC samples", () => {
  it.each([
    documentedExample("Importing"),
    "Bench run, 3 March\n\nTime [ms];AN12;AN13;Note\n0;1,650;100;start\n;;;\n2,5;1,7;100;\n",
    "TIME_US\tadc12_mV\tch13 raw\n0\t1650\t0x64\n2500\t1700\t\n",
    '"t","AN12","AN13"\n"0 ms","1,65 V","100"\n"2,5 ms","1,7 V","100"\n',
    "Time,Channel 12,AN13 battery sense\n(ms),(V),\n# first\n0,1.65,100\n2.5,1.7,100\n",
    "time (us);AN13;AN12 (mV)\n0;100;1.650,0\n2.500,0;100;1.700,0\n",
    "sep=;\nAN12 (V);AN13;second\n1.65;100;-1.0E-03\n1.7;100;1.5E-03\n",
    "timestamp (s),AN12,AN13\n1709251200.0000,1.65,100\n1709251200.0025,1.70,100\n",
  ])("reads %j", (text) => {
    expect(parseAdcCsv(text, "a.csv").events).toEqual([
      { kind: "adc", at: 0, channel: 12, scale: "volts", level: 1.65 },
      { kind: "adc", at: 0, channel: 13, scale: "code", level: 100 },
      { kind: "adc", at: 2.5e9, channel: 12, scale: "volts", level: 1.7 },
    ]);
  });

  it.each([
    ["0,1.2\n", "no row names the columns"],
    ["time,AN1\n1,100\n", 'a.csv:2: the column "time" has no unit'],
    ["ms,AN1\n0,1\n1,3\n", "volts or codes"],
    ["ms,AN1 (V)\n0,1,5\n", "a.csv:2: the row has more cells"],
    ["title\nms,AN1 (V)\n\n0,high\n", 'a.csv:4: column 2: "high" is not a voltage'],
    ["ms,AN1 (V)\n#N/A,1\n", "a.csv:2: "],
    ["ms,AN1 (mA)\n0,1\n", "unknown unit"],
    ["ms,AN1,AN1\n", "two columns"],
    ["ms,AN1 (V)\n2,1\n1,1\n", "a.csv:3: time goes backwards"],
    ['ms,AN1 (V)\n0,"1\n', "a.csv:2: the quotes"],
  ])("refuses %j", (text, message) => {
    expect(() => parseAdcCsv(text, "a.csv")).toThrow(message);
  });
});

describe("dictionaries", () => {
  it("reads named and bare tokens with escapes", () => {
    expect(parseDictionary(DICTIONARY, "a.dict").map((token) => Buffer.from(token).toString())).toEqual([
      'log"in',
      "~\\\r",
    ]);
  });

  it("names the line of a bad entry", () => {
    expect(() => parseDictionary('"a"\nhelp', "a.dict")).toThrow('a.dict:2: "help" is not an entry');
    expect(() => parseDictionary('"\\xZ1"', "a.dict")).toThrow("a.dict:1: unknown escape");
  });
});

describe("importing files and folders", () => {
  function folderWith(files: Record<string, string | Uint8Array>): string {
    const folder = scratchFolder();
    for (const [name, content] of Object.entries(files)) {
      mkdirSync(path.dirname(path.join(folder, name)), { recursive: true });
      writeFileSync(path.join(folder, name), content);
    }
    return folder;
  }

  it("takes the inputs of AFL's output, byte for byte, and not its records", () => {
    const folder = folderWith({
      "default/fuzzer_stats": "start_time : 1",
      "default/plot_data": "1, 2",
      "default/crashes/README.txt": "Command line",
      "default/queue/.state/redundant_edges/id_000000": "",
      "default/queue/id_000000,orig_a.json": Uint8Array.of(0xff, 0xfe, 13, 10),
    });
    expect(importCases(folder, { uart: 3 }).map((imported) => imported.case.events)).toEqual([
      [{ kind: "uart", at: 0, unit: 3, bytes: Uint8Array.of(0xff, 0xfe, 13, 10), paced: true }],
    ]);
    expect(() => importCases(folder)).toThrow("--uart");
  });

  it("tells the formats apart", () => {
    const folder = folderWith({
      "a.txt": Buffer.from(`\ufeff${LOG}`, "utf16le"),
      "b.CSV": "ms,AN1\n0,100",
      "c.log": "help\r",
      "d.json": '[{ "at": 0, "fault": "mclr" }]',
    });
    const kinds = importCases(folder, { uart: 1 }).map((imported) => imported.case.events[0].kind);
    expect(kinds).toEqual(["can", "adc", "uart", "mclr"]);
  });

  it("takes the corpus and findings of a campaign", () => {
    expect(importCases(path.join(FIXTURES, "campaign-v1"))).toHaveLength(2);
  });
});

it.each([parseCandump, parseAdcCsv])("refuses an overlong file unread", (parse) => {
  expect(() => parse("?\n".repeat(1_000_001), "a")).toThrow("limit of 1000000 lines");
});

it.each([
  { parse: parseCandump, sample: `${LOG}(2024-03-01 23:59:59.9) can0 044 [2] 2a 36` },
  { parse: parseAdcCsv, sample: documentedExample("Importing") },
  { parse: parseDictionary, sample: DICTIONARY },
])("$parse.name throws only input errors", ({ parse, sample }) => {
  const texts = damaged(Buffer.from(sample)).map(String);
  fc.assert(
    fc.property(texts, (text) => expectOnlyInputErrors(() => parse(text, "a"))),
    { numRuns: 700 },
  );
});
