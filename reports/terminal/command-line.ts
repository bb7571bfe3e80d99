import type { Finding } from "../../corpus/finding.js";
import { harmless } from "./text.js";

/** `mzfuzz` with its arguments, quoted so that it can be pasted into the platform's shell. */
export function formatCommand(words: readonly string[], platform: NodeJS.Platform = process.platform): string {
  return ["mzfuzz", ...words.map(platform === "win32" ? quoteForWindows : quoteForPosix)].join(" ");
}

/** The arguments that replay a file. No file names the check that gave its finding, so the command must. */
export function replayArguments(file: string, finding: Finding | null | undefined, propertyFile = "FILE"): string[] {
  return [
    "replay",
    fileArgument(file),
    ...(finding?.kind === "property" ? ["--property", fileArgument(propertyFile)] : []),
  ];
}

/** A file's name as an argument, which must not be taken for an option. */
export function fileArgument(file: string): string {
  return file.startsWith("-") ? `./${file}` : file;
}

function quoteForPosix(word: string): string {
  if (/^[\p{L}\p{N}_@%+:,./-]+$/u.test(word)) return word;
  if (harmless(word) === word) return `'${word.replaceAll("'", "'\\''")}'`;
  // Only this form can name a control character without holding one.
  const escaped = (byte: number): string => `\\${byte.toString(8).padStart(3, "0")}`;
  return `$'${word.replace(/[^ -~]|['\\]/gu, (character) => [...Buffer.from(character)].map(escaped).join(""))}'`;
}

function quoteForWindows(word: string): string {
  if (/^[\p{L}\p{N}_+:./\\-]+$/u.test(word)) return word;
  // Double quotes serve both shells, unless they hold what PowerShell or cmd expands.
  return /["$`%\u201c-\u201e]/.test(word)
    ? `'${harmless(word).replace(/['\u2018-\u201b]/g, "$&$&")}'`
    : `"${harmless(word)}"`;
}
