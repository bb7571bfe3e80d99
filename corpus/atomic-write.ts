import { closeSync, fsyncSync, openSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { accessing } from "./files.js";

const UNFINISHED_SUFFIX = ".mzfuzz-tmp";

/**
 * Whatever stops the process, `file` holds its old content or the new. `flush` extends that to a loss of power,
 * at the price of waiting for the disk.
 */
export function writeAtomically(file: string, content: Uint8Array | string, { flush = true } = {}): void {
  const unfinished = `${file}.${process.pid}${UNFINISHED_SUFFIX}`;
  accessing(file, () => {
    const descriptor = openSync(unfinished, "w");
    try {
      writeAndClose(descriptor, content, flush);
      renameSync(unfinished, file);
    } catch (error) {
      rmSync(unfinished, { force: true });
      throw error;
    }
  });
}

function writeAndClose(descriptor: number, content: Uint8Array | string, flush: boolean): void {
  try {
    writeFileSync(descriptor, content);
    if (flush) fsyncSync(descriptor);
  } finally {
    closeSync(descriptor);
  }
}

/** Whether a process was killed while it wrote this file. */
export function isUnfinished(fileName: string): boolean {
  return fileName.endsWith(UNFINISHED_SUFFIX);
}
