import { copyFileSync } from "node:fs";
import path from "node:path";
import { writeCaseFile } from "../../corpus/case-files/case-file.js";
import { mergeSettings, type SettingsLayer } from "../../corpus/settings/settings.js";
import { caseOf, DIVISION, example } from "../../harness/debug/testing/examples.js";
import { replay } from "../../harness/replay.js";
import { readTarget, subjectOf } from "../../harness/target.js";

interface Recipe {
  readonly case?: object;
  readonly settings?: SettingsLayer;
  readonly readyTime?: number;
}

/** Writes a reproduction file into `folder`, beside `shell.elf`, a copy of uart-shell.elf. */
export function writeReproduction(
  folder: string,
  name: string,
  { case: written = DIVISION, settings = {}, readyTime }: Recipe = {},
): void {
  const image = path.join(folder, "shell.elf");
  copyFileSync(example("uart-shell.elf"), image);
  const target = { ...readTarget([image], mergeSettings(settings)), readyTime };
  const testCase = caseOf(written);
  writeCaseFile(path.join(folder, name), {
    ...subjectOf(target),
    case: testCase,
    finding: replay(target, testCase).finding,
  });
}
