import { existsSync, mkdirSync } from "node:fs";
import path from "node:path";
import * as z from "zod";
import { InputError } from "../../core/input-error.js";
import { writeAtomically } from "../../corpus/atomic-write.js";
import type { Case } from "../../corpus/case.js";
import { MZCASE_EXTENSION, writeCaseFile } from "../../corpus/case-files/case-file.js";
import { refuseNewerVersion, validate } from "../../corpus/documents/document.js";
import { parseJson } from "../../corpus/documents/json.js";
import { accessing, readText, sha256Of } from "../../corpus/files.js";
import type { Finding } from "../../corpus/finding.js";
import { MAX_CASE_FILE_SIZE } from "../../corpus/limits.js";
import { atPlace } from "../../corpus/messages.js";
import { Executor } from "../../harness/executor.js";
import { confirm } from "../../harness/minimize.js";
import { subjectOf, type Target } from "../../harness/target.js";
import { formatCommand, replayArguments } from "../../reports/terminal/command-line.js";
import { counted, harmless } from "../../reports/terminal/text.js";
import type { Failure } from "../running/runner.js";
import { fromJson, toJson } from "./plain-values.js";

const VERSION = 1;
const MAX_STEM_LENGTH = 60;
const HASH_LENGTH = 8;

const schema = z.object({
  failures: z.array(
    z.union([z.object({ values: z.array(z.unknown()) }), z.object({ seed: z.number(), position: z.int().min(0) })]),
  ),
});

/** The counterexample itself or, where it is not plain data, its position among the cases of a seed. */
export type SavedFailure = z.output<typeof schema>["failures"][number];

/** A JSON file for each property that has ever failed, and a `.mzcase` file for each failure that is only input. */
export class FailureFolder {
  constructor(
    private readonly folder: string,
    private readonly target: Target,
  ) {}

  read(name: string, valueCount: number): SavedFailure[] {
    const file = this.fileOf(name, ".json");
    return readFailures(file).map((saved) => {
      if (!("values" in saved)) return saved;
      if (saved.values.length === valueCount) return { values: atPlace(file, () => saved.values.map(fromJson)) };
      const cause = `holds ${counted(saved.values.length, "value")} a case, but the property takes ${valueCount}`;
      throw new InputError(`${file}: ${cause}; delete the file, or rename the property`);
    });
  }

  /** Gives the lines that tell what was saved. A folder that cannot be written must not hide the failure. */
  save(name: string, saved: SavedFailure, failure: Failure): { lines: string[]; caseFile?: string } {
    try {
      const file = this.fileOf(name, ".json");
      const number = this.add(file, name, "values" in saved ? { values: saved.values.map(toJson) } : saved);
      const lines = [`Saved in ${harmless(file)}, which runs first from now on`];
      const caseFile = this.fileOf(name, `-${number}${MZCASE_EXTENSION}`);
      if (!failure.case || !this.saveCase(caseFile, failure.case, failure.finding)) return { lines };
      const command = formatCommand(replayArguments(caseFile, failure.finding, this.target.property));
      return { lines: [...lines, `Replay: ${command}`], caseFile };
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      return { lines: [`Not saved: ${harmless(error.message)}`] };
    }
  }

  /** Gives the failure's number in the file, from 1. */
  private add(file: string, property: string, failure: SavedFailure): number {
    const failures = readFailures(file);
    const known = failures.findIndex((each) => JSON.stringify(each) === JSON.stringify(failure));
    if (known >= 0) return known + 1;
    const lines = [...failures, failure].map((each) => `    ${JSON.stringify(each)}`).join(",\n");
    const head = `  "version": ${VERSION},\n  "property": ${JSON.stringify(property)}`;
    accessing(this.folder, () => mkdirSync(this.folder, { recursive: true }));
    writeAtomically(file, `{\n${head},\n  "failures": [\n${lines}\n  ]\n}\n`);
    return failures.length + 1;
  }

  /** False if the case alone does not give the finding. */
  private saveCase(file: string, testCase: Case, finding: Finding | undefined): boolean {
    const { target } = this;
    const cold = finding && new Executor(target, { usesSnapshots: false });
    const confirmed = cold && confirm(cold, testCase, finding.signature);
    if (finding && !confirmed) return false;
    const content = { case: confirmed?.testCase ?? testCase, finding: confirmed?.finding ?? null };
    writeCaseFile(file, { ...subjectOf(target), ...content });
    return true;
  }

  /** The hash keeps names apart that differ only in what a file's name cannot hold. */
  private fileOf(name: string, ending: string): string {
    const words = name.toLowerCase().match(/[a-z\d]+/g) ?? [];
    const stem = [words.join("-").slice(0, MAX_STEM_LENGTH), sha256Of(name).slice(0, HASH_LENGTH)];
    return path.join(this.folder, stem.filter(Boolean).join(".") + ending);
  }
}

function readFailures(file: string): SavedFailure[] {
  if (!existsSync(file)) return [];
  const document = parseJson(readText(file, MAX_CASE_FILE_SIZE), file);
  refuseNewerVersion(document, VERSION);
  return validate(document, schema).failures;
}
