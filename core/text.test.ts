import fc from "fast-check";
import { expect, test } from "vitest";
import { decodeText } from "./text.js";

const utf16 = (text: string) => Buffer.from(text, "utf16le");

test.each<[string, (text: string) => Uint8Array]>([
  ["UTF-8", (text) => Buffer.from(text)],
  ["UTF-8 with a mark", (text) => Buffer.from(`\ufeff${text}`)],
  ["UTF-16", utf16],
  ["UTF-16 with a mark", (text) => utf16(`\ufeff${text}`)],
  ["big-endian UTF-16", (text) => utf16(text).swap16()],
  ["big-endian UTF-16 with a mark", (text) => utf16(`\ufeff${text}`).swap16()],
])("decodes %s", (_, encode) => {
  const property = fc.property(fc.string({ unit: "grapheme" }), (word) => {
    const text = `{ "at": "5µs", "text": "${word}" }`;
    expect(decodeText(encode(text), "case.json")).toBe(text);
  });
  fc.assert(property);
});

test("makes all line ends alike", () => {
  expect(decodeText(Buffer.from("a\r\nb\rc\n"), "case.json")).toBe("a\nb\nc\n");
});

test("names the line that is in a code page, and does not guess", () => {
  expect(() => decodeText(Buffer.from("{\r\n5µs", "latin1"), "case.json")).toThrow(
    "case.json: line 2: this is not UTF-8 or UTF-16 text; save the file as UTF-8",
  );
});
