import * as z from "zod";
import { InputError } from "../../core/input-error.js";
import type { Case } from "../../corpus/case.js";
import { findingSchema } from "../../corpus/case-files/mzcase.js";
import { readCase } from "../../corpus/case-files/read-case.js";
import { writtenCase } from "../../corpus/case-files/write-case.js";
import { atPlace, quote } from "../../corpus/messages.js";
import type { BatchPlan, BatchResult } from "../search/batch.js";
import { type Discovery, Knowledge } from "../search/knowledge.js";
import { checked, count } from "./messages.js";

const progress = count.or(z.literal(Number.POSITIVE_INFINITY));
const testCase = z.custom<Case>(canBeSaved, "it is not a case");

/** What is saved or handed on unread. The other kinds are checked only by trying them. */
const FIELDS: Partial<Record<Discovery["kind"], z.ZodType>> = {
  entry: z.object({
    testCase,
    features: z.instanceof(Float64Array).refine((features) => features.every(Number.isInteger)),
    cost: z.number().min(0),
    batch: count,
    studied: progress,
  }),
  finding: z.object({ testCase, finding: findingSchema }),
  examined: z.object({ reason: z.string() }),
  token: z.object({ token: z.instanceof(Uint8Array) }),
  "flash-read": z.object({ address: z.number().int() }),
};

const resultSchema = z.object({
  executions: count,
  inputSize: z.number().min(0),
  discoveries: z.array(z.object({ kind: z.string() })),
  unfinished: z.array(z.object({ entry: count, tasksDone: count })),
});

/** Gives `value` itself, unchanged, if it can be merged and saved as the result of `plan`. */
export function checkResult(value: unknown, plan: BatchPlan): BatchResult {
  checked(value, resultSchema);
  const result = value as BatchResult;
  if (!result.unfinished.every(({ entry }) => plan.studies.some((study) => study.entry === entry))) {
    throw new InputError("it returns a study that it was not given");
  }
  const scratch = new Knowledge();
  for (const discovery of result.discoveries) atPlace(quote(discovery.kind), () => checkDiscovery(discovery, scratch));
  return result;
}

function checkDiscovery(discovery: Discovery, scratch: Knowledge): void {
  if (!succeeds(() => typeof scratch.add(discovery) === "boolean")) throw new InputError("it is not a discovery");
  checked(discovery, FIELDS[discovery.kind] ?? z.unknown());
}

function canBeSaved(candidate: unknown): boolean {
  return succeeds(() => {
    const value = writtenCase(candidate as Case);
    return readCase({ value, placeOf: () => "case" }, value, []);
  });
}

function succeeds(attempt: () => unknown): boolean {
  try {
    return Boolean(attempt());
  } catch {
    return false;
  }
}
