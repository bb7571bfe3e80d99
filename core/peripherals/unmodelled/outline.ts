/** What is known of a register without a model: enough to name it, and to let start-up code pass. */
export interface RegisterOutline {
  readonly name: string;
  readonly offset: number;
  readonly reset?: number;
  /** Status bits, and requests that are done at once. Writing leaves them as they were after reset. */
  readonly fixed?: number;
  /** What a read gives, if that follows from other registers of the module. */
  readonly read?: (stored: (name: string) => number) => number;
}

export interface ModuleOutline {
  /** As PMD knows it. */
  readonly name: string;
  /** As the user is told. */
  readonly title: string;
  readonly base: number;
  readonly hasClrSetInv?: boolean;
  readonly registers: readonly RegisterOutline[];
}

const ALL_BITS = -1;

type Entry = string | Omit<RegisterOutline, "offset">;

/** Registers that follow each other at a distance of `step`. */
export function row(offset: number, step: number, entries: readonly Entry[]): RegisterOutline[] {
  return entries.map((entry, index) => ({
    ...(typeof entry === "string" ? { name: entry } : entry),
    offset: offset + step * index,
  }));
}

export function readOnly(name: string, reset = 0): Entry {
  return { name, reset, fixed: ALL_BITS };
}

export function range(first: number, last: number): number[] {
  return Array.from({ length: last - first + 1 }, (_, index) => first + index);
}
