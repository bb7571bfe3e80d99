import { createHash } from "node:crypto";
import { readFileSync, statSync } from "node:fs";
import path from "node:path";
import { InputError } from "../core/input-error.js";
import { decodeText } from "../core/text.js";
import { MEGABYTE } from "./limits.js";

const CAUSES: Readonly<Record<string, string>> = {
  ENOENT: "no such file or folder",
  EACCES: "permission denied",
  EPERM: "permission denied",
  EISDIR: "is a folder, not a file",
  ENOTDIR: "is not a folder, or lies inside a file",
  EEXIST: "is a file, not a folder",
  ENOSPC: "the disk is full",
  EDQUOT: "the disk quota is used up",
  EFBIG: "the file would exceed the size that the system allows",
  EROFS: "the disk is read-only",
  ENAMETOOLONG: "the name is too long",
};

export function errorCodeOf(error: unknown): string | undefined {
  return error instanceof Error && "code" in error ? String(error.code) : undefined;
}

/** Turns what the file system holds against `file` into an input error. */
export function accessing<Result>(file: string, action: () => Result): Result {
  try {
    return action();
  } catch (error) {
    const code = errorCodeOf(error);
    throw code === undefined ? error : new InputError(`${file}: ${CAUSES[code] ?? `cannot be used (${code})`}`);
  }
}

export function readBytes(file: string, maxSize: number): Uint8Array {
  return accessing(file, () => {
    const status = statSync(file);
    if (status.isCharacterDevice() || status.isBlockDevice()) throw new InputError(`${file}: is a device, not a file`);
    if (status.size > maxSize) throw new InputError(`${file}: is larger than the limit of ${maxSize / MEGABYTE} MB`);
    return readFileSync(file);
  });
}

export function readText(file: string, maxSize: number): string {
  return decodeText(readBytes(file, maxSize), file);
}

export function sha256Of(content: Uint8Array | string): string {
  return createHash("sha256").update(content).digest("hex");
}

/** Resolves a path that `file` holds. Either kind of slash serves, since such files move between systems. */
export function resolveFrom(file: string, storedPath: string): string {
  return path.resolve(path.dirname(file), storedPath.replaceAll("\\", "/"));
}

/** The path to store in `file`. It stays absolute only where it lies on another drive. */
export function relativeTo(file: string, target: string): string {
  return path.relative(path.dirname(file), target).replaceAll(path.sep, "/");
}
