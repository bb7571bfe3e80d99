import { readdirSync, statSync } from "node:fs";
import path from "node:path";
import { InputError } from "../../core/input-error.js";
import { decodeText } from "../../core/text.js";
import type { Case } from "../case.js";
import { parseCaseFile } from "../case-files/case-file.js";
import { accessing, readBytes } from "../files.js";
import { MAX_CAPTURE_SIZE, MAX_CASE_FILE_SIZE } from "../limits.js";
import { CORPUS_FOLDER, FINDINGS_FOLDER, STATE_FILE } from "../store/layout.js";
import { parseAdcCsv } from "./adc-csv.js";
import { looksLikeCandump, parseCandump } from "./candump.js";

export const IMPORT_FORMATS = ["case", "uart", "candump", "csv"] as const;
type ImportFormat = (typeof IMPORT_FORMATS)[number];

export interface ImportOptions {
  /** Left out, each file's name and content decide. */
  readonly format?: ImportFormat;
  /** The UART that raw captures are sent to. */
  readonly uart?: number;
  /** The CAN module that all of a log's frames are sent to. */
  readonly can?: number;
}

export interface ImportedCase {
  readonly file: string;
  readonly case: Case;
}

/** AFL appends the name of the seed, whatever its extension, to the names of its own inputs. */
const AFL_INPUT = /^id[:_]\d{6}/;
const AFL_STATE_FILE = "fuzzer_stats";
const AFL_FOLDERS = ["queue", "crashes", "hangs"];
const NOT_AN_INPUT = /^(?:\.|readme(?:\.|$)|thumbs\.db$|desktop\.ini$)/i;
const SNIFFED_BYTES = 4096;

/** The cases in a file, or in a folder and all below it: a campaign, AFL's output or a libFuzzer corpus. */
export function importCases(source: string, options: ImportOptions = {}): ImportedCase[] {
  const isFolder = accessing(source, () => statSync(source).isDirectory());
  return (isFolder ? inputsIn(source) : [source]).map((file) => ({ file, case: importFile(file, options) }));
}

function inputsIn(folder: string): string[] {
  const entries = accessing(folder, () => readdirSync(folder, { withFileTypes: true }));
  const wanted = subfoldersOfInputs(entries.map(({ name }) => name));
  return entries
    .filter(({ name }) => wanted?.includes(name) ?? !NOT_AN_INPUT.test(name))
    .sort((first, second) => (first.name < second.name ? -1 : 1))
    .flatMap((entry) => {
      const child = path.join(folder, entry.name);
      if (entry.isDirectory()) return inputsIn(child);
      // A link to a folder is not followed, since it may lead in a circle.
      return accessing(child, () => statSync(child).isFile()) ? [child] : [];
    });
}

/** A fuzzer's output folder holds its own records beside the inputs. */
function subfoldersOfInputs(names: readonly string[]): readonly string[] | undefined {
  if (names.includes(STATE_FILE)) return [CORPUS_FOLDER, FINDINGS_FOLDER];
  return names.includes(AFL_STATE_FILE) || AFL_FOLDERS.every((name) => names.includes(name)) ? AFL_FOLDERS : undefined;
}

function importFile(file: string, options: ImportOptions): Case {
  const bytes = readBytes(file, MAX_CASE_FILE_SIZE);
  switch (options.format ?? formatOf(path.basename(file), bytes)) {
    case "case":
      return parseCaseFile(bytes, file).case;
    case "candump":
      return parseCandump(decodeText(bytes, file), file, options.can);
    case "csv":
      return parseAdcCsv(decodeText(bytes, file), file);
    case "uart":
      return captureOf(readBytes(file, MAX_CAPTURE_SIZE), file, options.uart);
  }
}

function formatOf(name: string, bytes: Uint8Array): ImportFormat {
  if (AFL_INPUT.test(name)) return "uart";
  if (/\.(?:mzcase|jsonc?)$/i.test(name)) return "case";
  if (/\.[ct]sv$/i.test(name)) return "csv";
  // Dropping all but ASCII lets the look serve for every encoding, and for captures that are no text.
  const head = Buffer.from(bytes.subarray(0, SNIFFED_BYTES)).toString("latin1");
  const ascii = head.replaceAll("\r", "\n").replace(/[^\t\n -~]/g, "");
  return /candump/i.test(name) || looksLikeCandump(ascii) ? "candump" : "uart";
}

/** A capture holds no timing, so its bytes come as fast as the firmware takes them. */
function captureOf(bytes: Uint8Array, file: string, unit?: number): Case {
  if (unit === undefined)
    throw new InputError(`${file}: is raw bytes: name the UART that receives them, as in --uart 2`);
  const event = { kind: "uart", at: 0, unit, bytes: new Uint8Array(bytes), paced: true } as const;
  return { origin: "ready", events: bytes.length > 0 ? [event] : [] };
}
