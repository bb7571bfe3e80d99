import { readFileSync } from "node:fs";
import type { ImageFile } from "../firmware-file.js";

export const BUILDS = ["dwarf2", "dwarf4", "dwarf5", "micromips"];

/** A fresh copy, which a test may damage. */
export function sample(name: string): ImageFile {
  return { name, bytes: new Uint8Array(readFileSync(new URL(`../fixtures/${name}`, import.meta.url))) };
}

export function textFile(text: string, name = "app.hex"): ImageFile {
  return { name, bytes: new TextEncoder().encode(text) };
}

export function record(type: number, offset: number, data: readonly number[]): string {
  const fields = [data.length, offset >>> 8, offset & 0xff, type, ...data];
  const checksum = -fields.reduce((sum, byte) => sum + byte, 0);
  return `:${Buffer.from([...fields, checksum]).toString("hex")}\n`;
}

/** Two lines for each piece: its upper address bits, and its data. */
export function hexFile(...pieces: [address: number, data: readonly number[]][]): ImageFile {
  const lines = pieces.map(
    ([address, data]) => record(4, 0, [address >>> 24, (address >>> 16) & 0xff]) + record(0, address & 0xffff, data),
  );
  return textFile(lines.join("") + record(1, 0, []));
}

/** Overwrites the first occurrence of a text. */
export function replaceText(file: ImageFile, text: string, replacement: string): ImageFile {
  const bytes = Buffer.from(file.bytes);
  if (!bytes.includes(text)) throw new Error(`${file.name} does not hold "${text}"`);
  bytes.write(replacement, bytes.indexOf(text));
  return { name: file.name, bytes };
}
