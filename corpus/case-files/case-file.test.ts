import { readFileSync, truncateSync, writeFileSync } from "node:fs";
import path from "node:path";
import fc from "fast-check";
import { pack, unpack } from "msgpackr";
import { describe, expect, it } from "vitest";
import { MAX_CASE_FILE_SIZE, MAX_EVENTS } from "../limits.js";
import { cases, damaged } from "../testing/arbitraries.js";
import {
  documentedExample,
  expectOnlyInputErrors,
  FINDING,
  FIXTURES,
  scratchFolder,
  TARGET,
} from "../testing/helpers.js";
import { parseCaseFile, parseJsonCase, readCaseFile, writeCaseFile } from "./case-file.js";
import { encodeMzcase } from "./mzcase.js";
import { formatJsonCase } from "./write-case.js";

const EXAMPLE = {
  origin: "ready",
  duration: 50e9,
  events: [
    { kind: "adc", at: 0, channel: 12, scale: "code", level: 710 },
    { kind: "pin", at: 0, pin: "RJ4", level: 0 },
    { kind: "uart", at: 1e9, unit: 2, bytes: Uint8Array.of(0x68, 0x65, 0x6c, 0x70, 0x0d) },
    { kind: "uart", at: 4e9, unit: 2, bytes: Uint8Array.of(0x7e, 3), error: "framing" },
    {
      kind: "can",
      at: 5e9,
      unit: 1,
      id: 0x18ef2a91,
      extended: true,
      remote: false,
      dlc: 15,
      bytes: Uint8Array.of(0x5a, 0, 0, 0, 0, 0, 0, 0),
    },
    { kind: "adc", at: 6e9, channel: 13, scale: "volts", level: 1.2 },
    { kind: "ecc-double", at: 7e9, address: 0x1d100010, bit: 0 },
    { kind: "clock-fail", at: 8.5e9 },
    { kind: "power-cut", at: 9e9 },
  ],
} as const;

const parse = (text: string) => parseJsonCase(text, "a.json");

describe("JSON cases", () => {
  const text = documentedExample("JSON cases");

  it.each([
    ["as documented", Buffer.from(text)],
    ["in UTF-16 with CRLF", Buffer.from(`\ufeff${text.replaceAll("\n", "\r\n")}`, "utf16le")],
    [
      "with a byte-order mark, comments and trailing commas",
      Buffer.from(`\ufeff// hi\n${text.replaceAll(" }", ", /**/ }")}`),
    ],
    ["in capitals", Buffer.from(text.replace(/"[^"\\\s:,]+"/g, (word) => word.toUpperCase()))],
    ["as version 1 wrote it", readFileSync(path.join(FIXTURES, "case-v1.json"))],
  ])("reads the example %s", (_, bytes) => {
    expect(parseCaseFile(bytes, "a.json")).toEqual({ case: EXAMPLE });
  });

  it("sorts events by time, keeping the order of equals, and takes the origin from them", () => {
    const events = ["mclr 2ms", "power-cut 1ms", "brown-out 1ms"].map((words) => words.split(" "));
    const read = parse(JSON.stringify(events.map(([fault, at]) => ({ at, fault, origin: "ready" }))));
    expect([read.origin, ...read.events.map(({ kind }) => kind)]).toEqual(["ready", "power-cut", "brown-out", "mclr"]);
  });

  it("writes printable bytes as text", () => {
    expect(formatJsonCase(EXAMPLE)).toContain('{ "at": "1ms", "uart": 2, "text": "help\\r" },\n');
  });

  it("keeps every case exactly", () => {
    fc.assert(fc.property(cases, (testCase) => void expect(parse(formatJsonCase(testCase))).toEqual(testCase)));
  });

  it.each(
    [
      ['{ "at": 5, "fault": "mclr" }', 'a.json:2:3: events[0].at: "5" has no unit'],
      ['{ "AT": "1ms", "Uart": 7, "text": "" }', 'a.json:2:16: events[0].uart: "7" is not between 1 and 6'],
      [
        '{ "at": "1ms", "uart": 2, "txet": "" }',
        'a.json:2:27: events[0].txet: unknown key "txet"; did you mean "text"?',
      ],
      ['{ "at": "1ms", "urat": 2 }', 'did you mean "uart"?'],
      ['{ "uart": 2, "text": "" }', "a.json:2:1: events[0].at: is missing"],
      ['{ "at": "1ms", "uart": 2, "text": 5 }', "must be text in double quotes"],
      ['{ "at": "1ms", "uart": 2, "text": "", "hex": "" }', "not both"],
      ['{ "at": "1ms", "fault": "powercat" }', 'did you mean "power-cut"?'],
      ['{ "at": "1ms", "can": 1, "id": 0x123 }', "a.json:2:33: "],
      ['{ "at": "1ms", "can": 1, "id": "0x800", "extended": false }', "above 0x7FF"],
      ['{ "at": "1ms", "can": 1, "id": 1, "text": "123456789" }', "8 bytes at most"],
      ['{ "at": "1ms", "at": "2ms" }', "given twice"],
      ['{ "at": "1ms", "AT": "2ms", "fault": "mclr" }', "given twice"],
      ['{ "at": 0, "fault": "mclr" }, { "at": 0, "fault": "mclr", "origin": "ready" }', "one origin"],
      ["[".repeat(100_000), "nested more than 32"],
      ["0,".repeat(MAX_EVENTS + 1), "at most 500000"],
    ].map(([event, message]) => ({ event, message })),
  )("says $message", ({ event, message }) => {
    expect(() => parse(`{ "events": [\n${event}\n] }`)).toThrow(message);
  });

  it("refuses a newer version before its new keys", () => {
    expect(() => parse('{ "usb": 1, "version": 2 }')).toThrow("a.json:1:13: format version 2 is newer");
  });
});

describe(".mzcase files", () => {
  const images = [{ path: path.join(FIXTURES, "app.elf"), sha256: "ab".repeat(32) }];
  const reproduction = { case: EXAMPLE, images, target: TARGET, finding: FINDING };
  const fixture = path.join(FIXTURES, "finding-v1.mzcase");
  const bytes = encodeMzcase(reproduction, fixture);

  it("reads what version 1 wrote, with the image beside it wherever that is now", () => {
    expect(readCaseFile(fixture)).toEqual(reproduction);
  });

  it("keeps every case exactly", () => {
    const property = fc.property(cases, (testCase) => {
      const written = { ...reproduction, case: testCase, finding: null };
      expect(parseCaseFile(encodeMzcase(written, fixture), fixture)).toEqual(written);
    });
    fc.assert(property);
  });

  it("writes the format that the name asks for", () => {
    const [json, mzcase] = ["a.json", "a.mzcase"].map((name) => path.join(scratchFolder(), name));
    for (const file of [json, mzcase]) writeCaseFile(file, reproduction);
    expect([json, mzcase].map(readCaseFile)).toEqual([{ case: EXAMPLE }, reproduction]);
  });

  it.each([
    ["format version 2 is newer", pack({ ...unpack(bytes), version: 2, usb: 1 })],
    ["case.events[0].at: is missing", pack({ ...unpack(bytes), case: { events: [{ fault: "mclr" }] } })],
    ["ends too soon", bytes.subarray(0, 100)],
    ["at most 500000", Uint8Array.of(0x81, 0xa0, 0xdd, 0xff, 0xff, 0xff, 0xff)],
    ["nested more than", new Uint8Array(100_000).fill(0x81)],
    ["damaged, or not a case file", new Uint8Array()],
  ])("says %s", (message, content) => {
    expect(() => parseCaseFile(content, "a.mzcase")).toThrow(message);
  });

  it("refuses a huge or missing file", () => {
    const file = path.join(scratchFolder(), "a.mzcase");
    expect(() => readCaseFile(file)).toThrow("no such file");
    writeFileSync(file, "");
    truncateSync(file, MAX_CASE_FILE_SIZE + 1);
    expect(() => readCaseFile(file)).toThrow("limit of 64 MB");
  });

  it("throws only input errors, for either format", () => {
    const files = fc.oneof(damaged(bytes), damaged(Buffer.from(formatJsonCase(EXAMPLE))), fc.uint8Array());
    fc.assert(
      fc.property(files, (file) => expectOnlyInputErrors(() => parseCaseFile(file, "a"))),
      { numRuns: 2000 },
    );
  });
});
