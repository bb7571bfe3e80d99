import type { Coverage } from "./coverage.js";
import { Signal } from "./signal.js";

/** Misuse that the hardware tolerates. A user may promote each kind to a finding. */
export const WARNINGS = [
  "locked-register",
  "flash-wait-states",
  "flash-programmed-twice",
  "compare-behind-count",
  "priority-zero-interrupt",
  "disabled-module",
] as const;
export type Warning = (typeof WARNINGS)[number];

export type NoticeKind = "unmodelled" | "assumed" | "input-not-taken" | Warning;

export interface Notice {
  readonly kind: NoticeKind;
  readonly text: string;
  readonly count: number;
}

/** What the user must be told although the run goes on. Counts are cleared together with the coverage. */
export class Notices {
  readonly raised = new Signal<[kind: NoticeKind, text: string]>();

  private readonly known = new Map<string, { readonly kind: NoticeKind; readonly counter: number }>();
  private readonly assumptions: Notice[] = [];

  constructor(private readonly coverage: Coverage) {}

  /** `text` names a register or a source. It holds no values, so that there are only so many different texts. */
  raise(kind: NoticeKind, text: string): void {
    let notice = this.known.get(text);
    if (!notice) {
      notice = { kind, counter: this.coverage.addCounter() };
      this.known.set(text, notice);
    }
    this.coverage.count(notice.counter);
    this.raised.emit(kind, text);
  }

  /** For what holds in every run of this machine, so that clearing the counts does not hide it. */
  assume(text: string): void {
    this.assumptions.push({ kind: "assumed", text, count: 1 });
  }

  list(): Notice[] {
    return [...this.known]
      .map(([text, { kind, counter }]) => ({ kind, text, count: this.coverage.counts[counter] }))
      .filter((notice) => notice.count > 0)
      .concat(this.assumptions)
      .sort((a, b) => (a.text < b.text ? -1 : 1));
  }
}
