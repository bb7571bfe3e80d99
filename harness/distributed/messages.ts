// What campaigns and workers tell each other. Every version must understand `Offer` and `Presence`, so that it can
// refuse the others and say why.

import * as z from "zod";
import { InputError } from "../../core/input-error.js";
import { MAX_JOBS } from "../../corpus/limits.js";
import type { BatchPlan } from "../search/batch.js";
import { decode } from "./plain-data.js";

export const count = z.number().int().min(0);

/** A campaign that looks for workers. `mission` is a hash. */
export const offerSchema = z.object({ version: z.string(), mission: z.string() });
export type Offer = z.infer<typeof offerSchema>;

/** A worker's sign of life. With no threads, it has left or refuses. */
export const presenceSchema = z.object({ threads: count.max(MAX_JOBS), refusal: z.string().optional() });
export type Presence = z.infer<typeof presenceSchema>;

/** A job of the queue. `log` names the discoveries that the plan knows. */
export const assignmentSchema = z.object({
  plan: z.custom<BatchPlan>((plan) => typeof plan === "object"),
  log: z.object({ parts: count, hash: z.string() }),
});
export type Assignment = z.infer<typeof assignmentSchema>;

export const answerSchema = z.object({ result: z.unknown().optional(), inputError: z.string().optional() });
export type Answer = z.infer<typeof answerSchema>;

export function readMessage<Message>(text: unknown, schema: z.ZodType<Message>): Message {
  return checked(decode(text), schema);
}

export function checked<Value>(value: unknown, schema: z.ZodType<Value>): Value {
  const { data, error } = schema.safeParse(value);
  if (!error) return data;
  const [{ path, message }] = error.issues;
  throw new InputError(path.length === 0 ? message : `${path.join(".")}: ${message}`);
}

/** Tells the user something, in one line that may hold text from other machines. */
export type Notify = (line: string) => void;
