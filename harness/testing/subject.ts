import { fileURLToPath } from "node:url";
import { MILLISECOND } from "../../core/time.js";
import type { Case } from "../../corpus/case.js";
import { parseJsonCase } from "../../corpus/case-files/case-file.js";
import type { Finding } from "../../corpus/finding.js";
import { mergeSettings, type SettingsLayer } from "../../corpus/settings/settings.js";
import { examine } from "../examine.js";
import { Executor, type ExecutorOptions } from "../executor.js";
import { readTarget } from "../target.js";

/** An event as a JSON case has it, or text for UART2 at time zero. */
export type Written = string | object;

/** For an image of the example board, by its path from the project's root. */
export function executorOf(image: string, settings: SettingsLayer = {}, options?: ExecutorOptions): Executor {
  const path = fileURLToPath(new URL(`../../${image}`, import.meta.url));
  const target = readTarget([path], mergeSettings({ ready: { time: MILLISECOND } }, settings));
  return new Executor(target, { settleTime: 20 * MILLISECOND, ...options });
}

export function caseOf(...written: Written[]): Case {
  const events = written.map((event) => (typeof event === "string" ? { at: "0ms", uart: 2, text: event } : event));
  return parseJsonCase(JSON.stringify({ origin: "ready", events }), "case.json");
}

export function findingOf(executor: Executor, ...written: Written[]): Finding | undefined {
  return examine(executor, caseOf(...written))?.finding();
}
