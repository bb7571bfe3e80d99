import { InputError } from "../../../core/input-error.js";
import { didYouMean } from "../../../core/nearest.js";
import { quote } from "../../../corpus/messages.js";
import { parseChoice } from "../../../corpus/quantities/choice.js";

export const TRACE_KINDS = ["instructions", "calls", "interrupts", "registers"] as const;
export type TraceKind = (typeof TRACE_KINDS)[number];

/** What to trace. Without names, all of its kind. */
export interface TraceFilter {
  readonly kind: TraceKind;
  readonly names: readonly string[];
}

/** `calls,interrupts`, or one kind with names: `registers=U2STA,U2*REG`. */
export function parseTraceFilters(text: string): TraceFilter[] {
  const [, head, tail] = /^([^=:]*)(?:[=:](.*))?$/s.exec(text) ?? [];
  const kinds = head.split(",").map((kind) => parseChoice(kind.trim(), TRACE_KINDS, "trace"));
  const names = tail?.split(",").map((name) => name.trim()) ?? [];
  if (names.includes("")) throw new InputError(`${quote(text)} lacks a name`);
  if (kinds.length > 1 && names.length > 0) {
    throw new InputError(`${quote(text)} is ambiguous: give each kind that has names a --trace of its own`);
  }
  return kinds.map((kind) => ({ kind, names }));
}

/**
 * A test for whether the filters choose an item, or undefined if they leave out its whole kind. `catalogue` gives
 * every name with the item that it stands for.
 */
export function selection<Item>(
  filters: readonly TraceFilter[],
  kind: TraceKind,
  noun: string,
  catalogue: () => readonly (readonly [name: string, item: Item])[],
): ((item: Item | undefined) => boolean) | undefined {
  const own = filters.filter((filter) => filter.kind === kind);
  if (own.length === 0) return undefined;
  const patterns = own.flatMap(({ names }) => names);
  const known = patterns.length > 0 ? catalogue() : [];
  const chosen = new Set<Item | undefined>(patterns.flatMap((pattern) => itemsNamed(pattern, known, noun)));
  return own.some(({ names }) => names.length === 0) ? () => true : (item) => chosen.has(item);
}

/** Letter case matters only where it tells two names apart. */
function itemsNamed<Item>(pattern: string, known: readonly (readonly [string, Item])[], noun: string): Item[] {
  const exact = known.filter(([name]) => matches(name, pattern));
  const found = exact.length > 0 ? exact : known.filter(([name]) => matches(name.toLowerCase(), pattern.toLowerCase()));
  if (found.length > 0) return found.map(([, item]) => item);
  const names = known.map(([name]) => name);
  const hint = known.length === 0 ? ": the image has no symbols" : didYouMean(pattern, names);
  throw new InputError(`--trace: no ${noun} is named ${quote(pattern)}${hint}`);
}

/** A star stands for any text. */
function matches(name: string, pattern: string): boolean {
  const [first, ...rest] = pattern.split("*");
  const last = rest.pop();
  if (last === undefined) return name === first;
  let position = first.length;
  for (const part of rest) {
    const start = name.indexOf(part, position);
    if (start < 0) return false;
    position = start + part.length;
  }
  return name.startsWith(first) && name.endsWith(last) && position + last.length <= name.length;
}
