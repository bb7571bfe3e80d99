import { InputError } from "../../core/input-error.js";
import { decodeText } from "../../core/text.js";
import { writeAtomically } from "../atomic-write.js";
import type { Case } from "../case.js";
import { refuseNewerVersion } from "../documents/document.js";
import { parseJson } from "../documents/json.js";
import { startsWithMap } from "../documents/message-pack.js";
import { readBytes } from "../files.js";
import { MAX_CASE_FILE_SIZE } from "../limits.js";
import type { CaseFile, Reproduction } from "../reproduction.js";
import { decodeMzcase, encodeMzcase } from "./mzcase.js";
import { readCase } from "./read-case.js";
import { formatJsonCase, JSON_CASE_VERSION } from "./write-case.js";

export const MZCASE_EXTENSION = ".mzcase";

/** Reads a JSON case or a `.mzcase` file, telling them apart by their content. */
export function readCaseFile(file: string): CaseFile {
  return parseCaseFile(readBytes(file, MAX_CASE_FILE_SIZE), file);
}

export function parseCaseFile(bytes: Uint8Array, file: string): CaseFile {
  if (startsWithMap(bytes)) return decodeMzcase(bytes, file);
  const isNamedMzcase = file.toLowerCase().endsWith(MZCASE_EXTENSION);
  if (isNamedMzcase && !bytes.includes("{".charCodeAt(0))) throw new InputError(`${file}: damaged, or not a case file`);
  return { case: parseJsonCase(decodeText(bytes, file), file) };
}

export function parseJsonCase(text: string, file: string): Case {
  const document = parseJson(text, file);
  refuseNewerVersion(document, JSON_CASE_VERSION);
  return readCase(document, Array.isArray(document.value) ? { events: document.value } : document.value, []);
}

export function readReproduction(file: string): Reproduction {
  return decodeMzcase(readBytes(file, MAX_CASE_FILE_SIZE), file);
}

/** Writes a `.mzcase` file or, where the name ends in `.json`, the case alone. */
export function writeCaseFile(file: string, reproduction: Reproduction): void {
  writeAtomically(file, /\.jsonc?$/i.test(file) ? formatJsonCase(reproduction.case) : encodeMzcase(reproduction, file));
}
