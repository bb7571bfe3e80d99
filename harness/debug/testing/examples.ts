import { fileURLToPath } from "node:url";
import type { Case } from "../../../corpus/case.js";
import { parseJsonCase } from "../../../corpus/case-files/case-file.js";
import { mergeSettings, type SettingsLayer } from "../../../corpus/settings/settings.js";
import { readTarget, type Target } from "../../target.js";

/** Makes uart-shell.elf divide by zero in `print_rate`, on line 12. */
export const DIVISION = { events: [{ at: "1ms", uart: 2, text: "login tr0ub4dor\rdivider 0\rrate\r" }] };

/** The path of a file in examples/. */
export function example(name: string): string {
  return fileURLToPath(new URL(`../../../examples/${name}`, import.meta.url));
}

export function exampleTarget(name: string, settings: SettingsLayer = {}): Target {
  return readTarget([example(name)], mergeSettings(settings));
}

/** From the form that people write. */
export function caseOf(written: object): Case {
  return parseJsonCase(JSON.stringify(written), "case.json");
}
