import * as z from "zod";
import { isRecord, refuseNewerVersion, validate } from "../documents/document.js";
import { fields, HEADER } from "../documents/fields.js";
import { parseJson } from "../documents/json.js";
import { readText } from "../files.js";
import { MAX_SETTINGS_FILE_SIZE } from "../limits.js";

const VERSION = 1;

/** The team's note, which may be empty, for the signature of each finding that it accepts for now. */
export type KnownFindings = ReadonlyMap<string, string>;

const entry = z.preprocess(
  (input) => (typeof input === "string" ? { signature: input } : input),
  fields({ signature: z.string(), note: z.string().optional() }),
);
const knownFindingsSchema = fields({ ...HEADER, findings: z.array(entry) });

/** Without a file, no finding is known. */
export function readKnownFindings(file: string | undefined): KnownFindings {
  if (file === undefined) return new Map();
  const document = parseJson(readText(file, MAX_SETTINGS_FILE_SIZE), file);
  refuseNewerVersion(document, VERSION);
  const value = isRecord(document.value) ? document.value : { findings: document.value };
  return new Map(
    validate(document, knownFindingsSchema, value).findings.map(({ signature, note }) => [signature, note ?? ""]),
  );
}
