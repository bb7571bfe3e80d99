import { InputError } from "../../core/input-error.js";
import { readText } from "../files.js";
import { MAX_SETTINGS_FILE_SIZE } from "../limits.js";
import { atPlace, quote } from "../messages.js";

const ENTRY = /^(?:[^"=]*=\s*)?"(.*)"\s*(?:#[^"]*)?$/s;
const ESCAPE = /(\\x[\da-f]{2}|\\.?)/is;
// AFL knows only the first two. People who write C use the others anyway.
const ESCAPED = new Map(Object.entries({ "\\": "\\", '"': '"', n: "\n", r: "\r", t: "\t" }));

/** The tokens of a dictionary in the format of AFL and libFuzzer. */
export function readDictionary(file: string): Uint8Array[] {
  return parseDictionary(readText(file, MAX_SETTINGS_FILE_SIZE), file);
}

export function parseDictionary(text: string, file: string): Uint8Array[] {
  const tokens = text.split("\n").map((line, index) => atPlace(`${file}:${index + 1}`, () => tokenOf(line.trim())));
  return tokens.filter((token) => token.length > 0);
}

function tokenOf(line: string): Uint8Array {
  if (line === "" || line.startsWith("#")) return new Uint8Array();
  const match = ENTRY.exec(line);
  if (!match) throw new InputError(`${quote(line)} is not an entry: write "token" or name="token", in straight quotes`);
  return new Uint8Array(Buffer.concat(match[1].split(ESCAPE).map(bytesOf)));
}

function bytesOf(piece: string): Buffer {
  if (!piece.startsWith("\\")) return Buffer.from(piece);
  if (piece.length > 2) return Buffer.from(piece.slice(2), "hex");
  const character = ESCAPED.get(piece.slice(1));
  if (!character)
    throw new InputError(`unknown escape ${quote(piece)}: write a byte as \\x7e, and a backslash as \\\\`);
  return Buffer.from(character);
}
