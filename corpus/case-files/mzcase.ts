import * as z from "zod";
import { hex } from "../../core/hex.js";
import { InputError } from "../../core/input-error.js";
import { isRecord, refuseNewerVersion, validate } from "../documents/document.js";
import { fields, filePath } from "../documents/fields.js";
import { packDocument, unpackDocument } from "../documents/message-pack.js";
import { relativeTo, resolveFrom } from "../files.js";
import { FINDING_KINDS, type Finding, type StackFrame } from "../finding.js";
import { MAX_DURATION } from "../limits.js";
import { formatDuration } from "../quantities/duration.js";
import type { Reproduction } from "../reproduction.js";
import { targetSchema } from "../settings/schema.js";
import { mergeSettings, type TargetSettings, targetSettingsOf, withoutUndefined } from "../settings/settings.js";
import { readCase } from "./read-case.js";
import { writtenCase } from "./write-case.js";

const FORMAT = "mzcase";
const VERSION = 1;

const FRAME = {
  pc: z.number(),
  function: z.string().nullable(),
  file: z.string().nullable(),
  line: z.number().nullable(),
};

export const findingSchema = z.object({
  kind: z.enum(FINDING_KINDS),
  message: z.string(),
  ...FRAME,
  stack: z.array(z.object(FRAME)),
  context: z.string().nullable(),
  signature: z.string(),
}) satisfies z.ZodType<Finding>;

const mzcaseSchema = fields({
  format: z.literal(FORMAT),
  version: z.literal(VERSION),
  images: z.array(fields({ path: filePath, sha256: z.string().regex(/^[\da-f]{64}$/, "is not a SHA-256 hash") })),
  target: targetSchema,
  readyTime: z.number().int().min(0).max(MAX_DURATION).optional(),
  case: z.unknown(),
  finding: findingSchema.optional(),
});

/** `file` is where the bytes will lie, so that the images' paths can be relative to it. */
export function encodeMzcase(reproduction: Reproduction, file: string): Uint8Array {
  const { images, target, readyTime, case: testCase, finding } = reproduction;
  return packDocument({
    format: FORMAT,
    version: VERSION,
    images: images.map(({ path, sha256 }) => ({ path: relativeTo(file, path), sha256 })),
    target: writtenTarget(target),
    ...withoutUndefined({ readyTime }),
    case: writtenCase(testCase),
    finding: finding && writtenFinding(finding),
  });
}

export function decodeMzcase(bytes: Uint8Array, file: string): Reproduction {
  const document = unpackDocument(bytes, file);
  if (!isRecord(document.value) || document.value.format !== FORMAT)
    throw new InputError(`${file}: is not a case file`);
  refuseNewerVersion(document, VERSION);
  const content = validate(document, mzcaseSchema);
  return {
    case: readCase(document, content.case, ["case"]),
    images: content.images.map(({ path, sha256 }) => ({ path: resolveFrom(file, path), sha256 })),
    target: targetSettingsOf(mergeSettings(content.target)),
    ...withoutUndefined({ readyTime: content.readyTime }),
    finding: content.finding ?? null,
  };
}

/** The settings as a settings file would hold them. */
export function writtenTarget(target: TargetSettings): Record<string, unknown> {
  const { board, ready, ...rest } = targetSettingsOf(target);
  const { crystalHertz, ...otherKeys } = board;
  const written = {
    ...rest,
    board: { crystal: `${crystalHertz}Hz`, ...otherKeys },
    failAt: rest.failAt.map((location) => (typeof location === "number" ? hex(location) : location)),
    ready: ready && ("time" in ready ? formatDuration(ready.time) : ready.location),
  };
  // Through JSON, so that no undefined value at any depth becomes a MessagePack extension.
  return JSON.parse(JSON.stringify(written));
}

function writtenFinding({ kind, message, stack, context, signature, ...place }: Finding): Finding {
  return withoutUndefined({
    kind,
    message,
    ...writtenFrame(place),
    stack: stack.map(writtenFrame),
    context,
    signature,
  });
}

function writtenFrame({ pc, function: name, file, line }: StackFrame): StackFrame {
  return { pc, function: name, file, line };
}
