import { InputError } from "../../core/input-error.js";
import { didYouMean } from "../../core/nearest.js";
import { quote } from "../messages.js";

const MAX_NAME_LENGTH = 64;

/** What `failAt`, `fail-at` and `FAIL_AT` have in common. */
export function spellingKey(name: string): string {
  return name.toLowerCase().replace(/[\s_-]/g, "");
}

/** One of `choices`, however it is cased or hyphenated. `noun` says what they are, for the message. */
export function parseChoice<Choice extends string>(text: string, choices: readonly Choice[], noun: string): Choice {
  if (choices.includes(text as Choice)) return text as Choice;
  const key = spellingKey(text);
  const choice = choices.find((candidate) => spellingKey(candidate) === key);
  if (choice !== undefined) return choice;
  const hint = didYouMean(text.slice(0, MAX_NAME_LENGTH), choices) || `: use one of ${choices.join(", ")}`;
  throw new InputError(`unknown ${noun} ${quote(text)}${hint}`);
}
