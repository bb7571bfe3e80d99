import { InputError } from "./input-error.js";

const SAMPLE_BYTES = 512;

/** Text as editors save it: UTF-8 or UTF-16, with or without a byte-order mark. Line ends become `\n`. */
export function decodeText(bytes: Uint8Array, fileName: string): string {
  const encoding = encodingOf(bytes);
  const text = decodeStrictly(bytes, encoding);
  if (text === undefined || text.includes("\0")) {
    const line = firstBadLine(new TextDecoder(encoding).decode(bytes));
    throw new InputError(`${fileName}: line ${line}: this is not UTF-8 or UTF-16 text; save the file as UTF-8`);
  }
  return text.replace(/\r\n?/g, "\n");
}

function encodingOf(bytes: Uint8Array): string {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return "utf-16le";
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return "utf-16be";
  // Without a mark, UTF-16 shows by the zero byte of each ASCII character, which UTF-8 text never holds.
  const zeros = [0, 0];
  bytes.subarray(0, SAMPLE_BYTES).forEach((byte, index) => {
    if (byte === 0) zeros[index % 2]++;
  });
  if (bytes.length % 2 !== 0 || Math.max(...zeros) * 8 <= Math.min(bytes.length, SAMPLE_BYTES)) return "utf-8";
  return zeros[1] > zeros[0] ? "utf-16le" : "utf-16be";
}

function decodeStrictly(bytes: Uint8Array, encoding: string): string | undefined {
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    return undefined;
  }
}

function firstBadLine(text: string): number {
  return text.slice(0, text.replaceAll("\0", "\uFFFD").indexOf("\uFFFD")).split(/\r\n?|\n/).length;
}
