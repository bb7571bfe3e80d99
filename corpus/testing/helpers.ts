import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { fileURLToPath } from "node:url";
import { expect, onTestFinished } from "vitest";
import { DEFAULT_BOARD } from "../../core/board.js";
import { InputError } from "../../core/input-error.js";
import type { Finding } from "../finding.js";
import type { TargetSettings } from "../settings/settings.js";

export const FIXTURES = fileURLToPath(new URL("../fixtures", import.meta.url));

const FRAME = { pc: 0x9d00_0180, function: "print_rate", file: "shell.c", line: 42 };
export const FINDING: Finding = {
  kind: "exception",
  message: "division by zero",
  ...FRAME,
  stack: [FRAME, { pc: 0x9d00_0400, function: null, file: null, line: null }],
  context: null,
  signature: "exception trap print_rate",
};

export const TARGET: TargetSettings = {
  device: "PIC32MZ2048EFM144",
  board: { ...DEFAULT_BOARD, crystalHertz: 8_000_000, uartBaud: { 2: 9600 } },
  failAt: ["panic", 0x9d00_1000],
  ready: { time: 1_500_000_001 },
  disabledDetectors: ["cache"],
  promotedWarnings: ["locked-register"],
};

export function scratchFolder(): string {
  const folder = mkdtempSync(path.join(tmpdir(), "mzfuzz тест "));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** The first example under a heading of the manual's page on formats. */
export function documentedExample(heading: string): string {
  const page = readFileSync(new URL("../../docs/formats.md", import.meta.url), "utf8").replaceAll("\r", "");
  return /```\w+\n(.*?)```/s.exec(page.slice(page.indexOf(`## ${heading}`)))![1];
}

/** Whatever it is given, a reader returns, or refuses in one line. */
export function expectOnlyInputErrors(read: () => unknown): void {
  try {
    read();
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    expect(error.message).not.toMatch(/\p{Cc}/u);
  }
}
