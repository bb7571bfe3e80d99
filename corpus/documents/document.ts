import type { z } from "zod";
import { InputError } from "../../core/input-error.js";
import { spellingKey } from "../quantities/choice.js";

export type ValuePath = readonly PropertyKey[];

/** The plain data of a JSON or MessagePack file, not yet checked. */
export interface Document {
  readonly value: unknown;
  /** The file and, for text, the line and column of a value. */
  placeOf(path: ValuePath): string;
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** Comes before all other checks: a newer file would otherwise be refused for its first new key. */
export function refuseNewerVersion(document: Document, supported: number): void {
  const entries = isRecord(document.value) ? Object.entries(document.value) : [];
  const version = entries.find(([key]) => spellingKey(key) === "version")?.[1];
  if ((typeof version === "number" || typeof version === "string") && Number(version) > supported) {
    const cause = `format version ${Number(version)} is newer than this mzfuzz reads (${supported})`;
    throw new NewerVersionError(`${document.placeOf(["version"])}: ${cause}: update mzfuzz`);
  }
}

/** Unlike other input errors, it does not mean that the file is damaged. */
export class NewerVersionError extends InputError {}

/** Checks the document, or the `value` at `path` in it, and reports the first fault with its place. */
export function validate<Output>(
  document: Document,
  schema: z.ZodType<Output>,
  value: unknown = document.value,
  path: ValuePath = [],
): Output {
  const result = schema.safeParse(value);
  if (result.success) return result.data;
  const [issue] = schema.safeParse(value, { error: describeIssue }).error?.issues ?? result.error.issues;
  throw errorAt(document, [...path, ...issue.path], issue.message);
}

export function errorAt(document: Document, path: ValuePath, cause: string): InputError {
  const steps = path.filter((key) => /^[\w$]{1,40}$/.test(String(key)));
  const name = steps.map((key) => (typeof key === "number" ? `[${key}]` : `.${String(key)}`)).join("");
  return new InputError([document.placeOf(path), name.replace(/^\./, ""), cause].filter(Boolean).join(": "));
}

const TYPE_NAMES: Readonly<Record<string, string>> = {
  string: "text in double quotes",
  array: "a list in [ ]",
  object: "an object in { }",
  record: "an object in { }",
  boolean: "true or false",
  number: "a number",
};

function describeIssue(issue: z.core.$ZodRawIssue): string | undefined {
  if (issue.input === undefined) return "is missing";
  if (issue.code === "invalid_type") return `must be ${TYPE_NAMES[issue.expected] ?? issue.expected}`;
  if (issue.code === "invalid_union") return "must be a number or text";
  return undefined;
}
