// What QEMU and binutils made of each encoding's samples, as one digest for each. `record.ts` writes the files.

import { readFileSync, writeFileSync } from "node:fs";

export type Recording = Record<string, number>;

const VERSION = 1;

function fileOf(tool: "qemu" | "binutils"): URL {
  return new URL(`../fixtures/${tool}.json`, import.meta.url);
}

export function readRecording(tool: "qemu" | "binutils"): Recording {
  return JSON.parse(readFileSync(fileOf(tool), "utf8")).digests;
}

export function writeRecording(tool: "qemu" | "binutils", recordedWith: string, digests: Recording): void {
  writeFileSync(fileOf(tool), `${JSON.stringify({ version: VERSION, recordedWith, digests }, undefined, 1)}\n`);
}
