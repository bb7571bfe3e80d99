import * as z from "zod";
import { InputError } from "../../core/input-error.js";
import { MAX_WORD } from "../limits.js";
import { quote } from "../messages.js";
import { parseAddress } from "../quantities/address.js";
import { parseChoice } from "../quantities/choice.js";
import { parseDuration } from "../quantities/duration.js";
import { parseInteger } from "../quantities/integer.js";
import { parseVolts } from "../quantities/volts.js";
import { isRecord } from "./document.js";

// Building blocks of every schema. Each takes the spellings that people use, and gives one value.

/** Lets a parser that throws input errors serve as a transform. */
export function checked<Input, Output>(
  parse: (input: Input) => Output,
): (input: Input, context: z.RefinementCtx, path?: PropertyKey[]) => Output {
  return (input, context, path = []) => {
    try {
      return parse(input);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      context.issues.push({ code: "custom", message: error.message, input, path });
      return z.NEVER;
    }
  };
}

/** An object whose keys may be cased and hyphenated in any way. Unknown keys are refused, and null means absent. */
export function fields<Shape extends z.ZodRawShape>(shape: Shape): z.ZodType<z.output<z.ZodObject<Shape>>> {
  const keys = Object.keys(shape);
  return z.preprocess((input, context) => {
    if (!isRecord(input)) return input;
    const result: Record<string, unknown> = {};
    const copy = checked((name: string) => {
      const key = parseChoice(name, keys, "key");
      if (Object.hasOwn(result, key)) throw new InputError(`${quote(key)} is given twice`);
      if (input[name] !== null) result[key] = input[name];
    });
    for (const name of Object.keys(input)) {
      copy(name, context, [name]);
      if (context.issues.length > 0) break;
    }
    return result;
  }, z.strictObject(shape));
}

/** A number, or text that `parse` reads. */
export function quantity<Output>(parse: (text: string) => Output): z.ZodType<Output> {
  return z.union([z.number(), z.string()]).transform(checked((input) => parse(String(input))));
}

export function integer(min = 0, max = Number.MAX_SAFE_INTEGER): z.ZodType<number> {
  return quantity((text) => parseInteger(text, min, max));
}

/** A JSON number is an address as it stands; text goes through `parse`. */
export function addressOr<Output>(parse: (text: string) => Output): z.ZodType<Output> {
  const asText = (input: number | string): string =>
    typeof input === "string" ? input : `0x${parseInteger(String(input), 0, MAX_WORD).toString(16)}`;
  return z.union([z.number(), z.string()]).transform(checked((input) => parse(asText(input))));
}

/** `2`, or the unit's name such as `UART2`. */
export function unitOf(peripheral: string, count: number): z.ZodType<number> {
  const prefix = new RegExp(`^${peripheral} ?`, "i");
  return quantity((text) => parseInteger(text.replace(prefix, ""), 1, count));
}

export function choice<Choice extends string>(choices: readonly Choice[], noun: string): z.ZodType<Choice> {
  return z
    .string()
    .meta({ enum: [...choices] })
    .transform(checked((text) => parseChoice(text, choices, noun)));
}

/** A list, or its only entry. */
export function listOf<Output>(entry: z.ZodType<Output>): z.ZodType<Output[]> {
  return z.preprocess((input) => (Array.isArray(input) ? input : [input]), z.array(entry));
}

const TRUTH_VALUES = new Map(Object.entries({ true: true, yes: true, 1: true, false: false, no: false, 0: false }));

function truthOf(input: unknown): unknown {
  return typeof input === "object" ? input : (TRUTH_VALUES.get(String(input).toLowerCase()) ?? input);
}

export const flag = z.preprocess(truthOf, z.boolean());
export const duration = quantity(parseDuration);
export const volts = quantity(parseVolts);
export const address = addressOr(parseAddress);

export const filePath = z.string().transform(
  checked((text) => {
    if (text.trim() === "") throw new InputError("the path is empty");
    if (/\p{Cc}/u.test(text)) throw new InputError(`${quote(text)} holds an escape: double each backslash, or use /`);
    return text;
  }),
);

/** The keys that any file written by hand may start with. */
export const HEADER = {
  $schema: z.string().optional(),
  version: integer(1).optional().describe("The version of this format."),
};

export const pinLevel = z
  .union([z.number(), z.string(), z.boolean()])
  .transform(checked((input) => parseChoice(String(input), ["0", "1", "low", "high", "false", "true"], "level")))
  .transform((name): 0 | 1 => (["1", "high", "true"].includes(name) ? 1 : 0));
