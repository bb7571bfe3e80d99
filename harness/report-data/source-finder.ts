import { statSync } from "node:fs";
import path from "node:path";
import { InputError } from "../../core/input-error.js";
import { decodeText } from "../../core/text.js";
import { accessing, readBytes } from "../../corpus/files.js";
import { MEGABYTE } from "../../corpus/limits.js";
import type { SourcePathMap } from "../../corpus/settings/settings.js";
import type { SourceFile } from "./report-data.js";

/** An image may name any file, and reports get passed around, so nothing but source code is read. */
const SOURCE_EXTENSION = /\.(?:[ch](?:pp|xx|\+\+)?|cc|hh|s|sx|asm|inc|inl|ipp|tcc|def|rs)$/i;
const MAX_SOURCE_SIZE = 8 * MEGABYTE;
const ABSOLUTE_PATH = /^(?:[a-z]:)?\//i;

/** Finds the source file that the debug information names. A file of fewer than `lineCount` lines is another one. */
export function findSource(
  named: string,
  lineCount: number,
  maps: readonly SourcePathMap[],
  images: readonly string[],
): SourceFile {
  const plain = withSlashes(named);
  const mapped = maps.toSorted((a, b) => b.from.length - a.from.length).flatMap((map) => applied(map, plain));
  for (const candidate of [...mapped, ...whereItMayBe(plain, images)]) {
    const lines = readLines(candidate);
    if (lines && lines.length >= lineCount) return { path: portablePath(candidate), lines };
  }
  return { path: mapped.length > 0 ? portablePath(mapped[0]) : plain, lines: undefined };
}

/** With forward slashes, and relative to the working folder if it lies inside. */
export function portablePath(file: string): string {
  const relative = path.relative("", file);
  const isOutside = relative.split(path.sep)[0] === "..";
  return (isOutside ? path.resolve(file) : relative).replaceAll(path.sep, "/");
}

function withSlashes(file: string): string {
  return path.posix.normalize(file.replaceAll("\\", "/"));
}

/** Windows does not mind the case of letters, and its tools do not keep it. */
function applied({ from, to }: SourcePathMap, file: string): string[] {
  const prefix = `${withSlashes(from).replace(/\/$/, "")}/`;
  if (prefix === "./") return ABSOLUTE_PATH.test(file) ? [] : [path.join(to, file)];
  return file.toLowerCase().startsWith(prefix.toLowerCase()) ? [path.join(to, file.slice(prefix.length))] : [];
}

/** A relative path counts from where the compiler ran: here, or a folder that holds the image. */
function whereItMayBe(file: string, images: readonly string[]): string[] {
  if (ABSOLUTE_PATH.test(file)) return path.isAbsolute(file) ? [file] : [];
  return ["", ...images.flatMap((image) => foldersAbove(path.resolve(image)))].map((base) => path.resolve(base, file));
}

function foldersAbove(file: string): string[] {
  const folder = path.dirname(file);
  return folder === file ? [] : [folder, ...foldersAbove(folder)];
}

function readLines(file: string): string[] | undefined {
  try {
    if (!SOURCE_EXTENSION.test(file) || !accessing(file, () => statSync(file).isFile())) return undefined;
    return textOf(readBytes(file, MAX_SOURCE_SIZE), file).replace(/\n$/, "").split("\n");
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

/** Old source files have comments in a Windows code page. */
function textOf(bytes: Uint8Array, file: string): string {
  try {
    return decodeText(bytes, file);
  } catch {
    return Buffer.from(bytes).toString("latin1").replace(/\r\n?/g, "\n");
  }
}
