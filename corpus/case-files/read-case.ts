import * as z from "zod";
import { InputError } from "../../core/input-error.js";
import { type Case, ORIGINS, START_RESET_CAUSES, sortedByTime } from "../case.js";
import { type Document, errorAt, type ValuePath, validate } from "../documents/document.js";
import { choice, duration, fields, HEADER, integer } from "../documents/fields.js";
import { MAX_WORD } from "../limits.js";
import { withoutUndefined } from "../settings/settings.js";
import { anyEvent, schemaOfEvent, type WrittenEvent } from "./event-schemas.js";

const CASE = {
  ...HEADER,
  origin: choice(ORIGINS, "origin").optional().describe("Where times count from. The default is power-on."),
  duration: duration.optional().describe("How long the run lasts, from the origin."),
  seed: integer().optional().describe("Seeds the chip's random number generator."),
  start: fields({
    resetCause: choice(START_RESET_CAUSES, "reset cause").optional(),
    coreTimer: integer(0, MAX_WORD).optional(),
  }).optional(),
};

export const caseSchemaForEditors = fields({ ...CASE, events: z.array(anyEvent) });
const caseSchema = fields({ ...CASE, events: z.array(z.unknown()) });

/** Reads the case that is `value`, at `path` in a document. */
export function readCase(document: Document, value: unknown, path: ValuePath): Case {
  const { events, origin, duration, seed, start } = validate(document, caseSchema, value, path);
  const pathOf = (index: number): ValuePath => [...path, "events", index];
  const written = events.map((event, index) => readEvent(document, event, pathOf(index)));
  const sharedOrigin = origin ?? written[0]?.origin ?? "power-on";
  const stray = written.findIndex((event) => (event.origin ?? origin ?? "power-on") !== sharedOrigin);
  if (stray >= 0) {
    throw errorAt(document, pathOf(stray), 'all events count from one origin: give "origin" once, beside "events"');
  }
  const sorted = sortedByTime(written.map(({ event }) => event));
  return withoutUndefined({ origin: sharedOrigin, events: sorted, duration, seed, start });
}

function readEvent(document: Document, value: unknown, path: ValuePath): WrittenEvent {
  let schema: z.ZodType<WrittenEvent>;
  try {
    schema = schemaOfEvent(value);
  } catch (error) {
    throw error instanceof InputError ? errorAt(document, path, error.message) : error;
  }
  return validate(document, schema, value, path);
}
