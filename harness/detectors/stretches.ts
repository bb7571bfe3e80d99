import type { Picoseconds } from "../../core/time.js";

export interface Stretch {
  readonly from: Picoseconds;
  readonly to: Picoseconds;
}

/** In instructions: how much is watched on each side of a moment, and the longest gap that is watched through. */
const MARGIN = 4000;
const MAX_GAP = 1_000_000;
/** Of one reason, the first few suspicions are looked into, and the last. */
const MAX_PER_REASON = 4;
/** Bounds the cost of a second pass, which is interpreted. */
const MAX_STRETCHES = 32;

/** The parts of a run that a second pass must watch. */
export class Stretches {
  private readonly byReason = new Map<string, Stretch[][]>();

  add(reason: string, earlier: Picoseconds, now: Picoseconds, instructionTime: Picoseconds): void {
    const margin = MARGIN * instructionTime;
    const around = (from: Picoseconds, to: Picoseconds): Stretch => ({ from: from - margin, to: to + margin });
    const isNear = now - earlier <= MAX_GAP * instructionTime;
    const known = this.byReason.get(reason) ?? [];
    known[Math.min(known.length, MAX_PER_REASON - 1)] = isNear
      ? [around(earlier, now)]
      : [around(earlier, earlier), around(now, now)];
    this.byReason.set(reason, known);
  }

  /** In order and apart, cut to lie between the two times. */
  within(start: Picoseconds, end: Picoseconds): Stretch[] {
    const merged: Stretch[] = [];
    for (const stretch of [...this.byReason.values()].flat(2).sort((a, b) => a.from - b.from)) {
      const [from, to] = [Math.max(stretch.from, start), Math.min(stretch.to, end)];
      const last = merged.at(-1);
      if (last && from <= last.to) merged[merged.length - 1] = { from: last.from, to: Math.max(last.to, to) };
      else if (from < to) merged.push({ from, to });
    }
    return merged.length > MAX_STRETCHES ? merged.toSpliced(MAX_STRETCHES / 2, merged.length - MAX_STRETCHES) : merged;
  }
}
