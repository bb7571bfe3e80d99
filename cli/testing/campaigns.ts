import type { ChildProcessWithoutNullStreams } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import path from "node:path";
import { expect } from "vitest";
import { example, mzfuzz, scratchFolder } from "./command-line.js";

export const BUGGY = example("can-dlc.elf");
export const FIXED = example("can-dlc.fixed.elf");
/** The campaign's folder, inside the working folder. */
export const OUT = "mzfuzz-out";
export const QUICK = ["--jobs", "1", "--faults", "none", "--seed", "1"];

/** A working folder with a campaign whose one corpus entry makes `BUGGY` overrun a global. */
export function seededFolder(): string {
  const event = { at: "1ms", can: 1, id: "0x18EF2A91", dlc: 15, hex: "5a 00 00 00 00 00 00 00" };
  const cwd = scratchFolder({ "overrun.json": { origin: "ready", events: [event] } });
  expect(mzfuzz(["corpus", "add", OUT, "overrun.json", "--image", BUGGY], cwd).status).toBe(0);
  return cwd;
}

export function readReport(cwd: string, name: string): string {
  return readFileSync(path.join(cwd, OUT, "report", name), "utf8");
}

/** The corpus entries and findings, as paths inside the campaign's folder. */
export function caseFilesIn(cwd: string, out = OUT): string[] {
  const names = readdirSync(path.join(cwd, out), { recursive: true, encoding: "utf8" });
  return names.filter((name) => name.endsWith(".mzcase")).sort();
}

/** Follows what a running command prints. */
export class Transcript {
  text = "";
  readonly ended: Promise<number | null>;

  constructor(private readonly child: ChildProcessWithoutNullStreams) {
    for (const stream of [child.stdout, child.stderr]) stream.on("data", (data) => (this.text += data));
    this.ended = new Promise((resolve) => child.on("close", resolve));
  }

  until(pattern: RegExp): Promise<void> {
    return new Promise((resolve, reject) => {
      const check = (): unknown => pattern.test(this.text) && resolve();
      for (const stream of [this.child.stdout, this.child.stderr]) stream.on("data", check);
      this.ended.then(() => reject(new Error(`it ended without ${pattern}:\n${this.text}`)));
      check();
    });
  }
}
