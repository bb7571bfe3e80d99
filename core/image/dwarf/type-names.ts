import { Attribute, Tag } from "./constants.js";
import type { Entry } from "./entry.js";

export const DEEPEST_TYPE = 64;

export const KEYWORDS: Readonly<Record<number, string | undefined>> = {
  [Tag.structureType]: "struct",
  [Tag.classType]: "struct",
  [Tag.unionType]: "union",
  [Tag.enumerationType]: "enum",
};

/** How the source spells a type, without qualifiers. */
export function spell(type: Entry | undefined, depth = 0): string {
  if (!type || depth > DEEPEST_TYPE) return "void";
  const keyword = KEYWORDS[type.tag];
  if (keyword) return `${keyword} ${type.name ?? "{...}"}`;
  switch (type.tag) {
    case Tag.pointerType:
    case Tag.referenceType:
      return `${spell(type.type, depth + 1)} *`.replace(/\* \*$/, "**");
    case Tag.arrayType:
      return spellArray(spell(type.type, depth + 1), dimensionsOf(type));
    case Tag.subroutineType:
      return "function";
    default:
      return type.name ?? spell(type.type, depth + 1);
  }
}

export function spellArray(element: string, dimensions: readonly number[]): string {
  return element + dimensions.map((length) => `[${length || ""}]`).join("");
}

/** Outermost first, with 0 for a dimension without a bound. */
export function dimensionsOf(array: Entry): number[] {
  return array
    .childrenTagged(Tag.subrangeType)
    .slice(0, DEEPEST_TYPE)
    .map((range) => (range.number(Attribute.count) ?? (range.number(Attribute.upperBound) ?? -1) + 1) >>> 0);
}
