import { harmless } from "./terminal/text.js";

/** HTML or XML that is safe as it stands. */
export class Markup {
  constructor(readonly text: string) {}
}

/** Nothing is written for false and undefined, so that `condition && markup` serves. */
export type Content = Markup | string | number | false | undefined | readonly Content[];

const ENTITIES: Readonly<Record<string, string>> = {
  "&": "&amp;",
  "<": "&lt;",
  ">": "&gt;",
  '"': "&quot;",
  "'": "&#39;",
};

/** A template of HTML or XML. All that is put into it appears as text, unless it is `Markup` itself. */
export function markup(parts: TemplateStringsArray, ...contents: readonly Content[]): Markup {
  return new Markup(parts.reduce((text, part, index) => text + written(contents[index - 1]) + part));
}

/** Each on a line of its own. */
export function onLines(contents: readonly Content[]): Markup {
  return new Markup(contents.map(written).join("\n"));
}

function written(content: Content): string {
  if (content === false || content === undefined) return "";
  if (content instanceof Markup) return content.text;
  if (typeof content === "object") return content.map(written).join("");
  // XML has no way to hold the last two.
  return harmless(String(content)).replace(/[&<>"'\ufffe\uffff]/g, (character) => ENTITIES[character] ?? "\ufffd");
}
