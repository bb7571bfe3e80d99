/** The longest loop that is noticed, in steps. A power of two. */
const HISTORY = 1 << 16;
const MAX_CANDIDATES = 8;
const MAX_KNOWN_STEPS = 1 << 20;
/** A loop is shown twice, and a very short one for this many steps more than once. */
const MIN_MATCHES = 12;

interface Candidate {
  readonly period: number;
  /** How many steps in a row have equalled those one period before. */
  matches: number;
}

/** Notices when a series of steps does nothing but repeat itself. */
export class Repetition {
  /** How many steps there have been. */
  length = 0;

  private readonly history = new Int32Array(HISTORY);
  private readonly lastSeen = new Map<number, number>();
  private candidates: Candidate[] = [];

  /** The length of the loop that the last step belongs to, once that has been seen often enough. */
  get period(): number | undefined {
    return this.candidates.find(({ period, matches }) => matches >= Math.max(period, MIN_MATCHES))?.period;
  }

  add(step: number): void {
    const { history, length } = this;
    const holds = ({ period }: Candidate): boolean => history[(length - period) % HISTORY] === step;
    if (!this.candidates.every(holds)) this.candidates = this.candidates.filter(holds);
    const period = length - (this.lastSeen.get(step) ?? -HISTORY);
    const isNew = period < HISTORY && !this.candidates.some((candidate) => candidate.period === period);
    if (isNew) {
      // The older candidates have held for longer, so the youngest makes room.
      if (this.candidates.length === MAX_CANDIDATES) this.candidates.pop();
      this.candidates.push({ period, matches: 0 });
    }
    for (const candidate of this.candidates) candidate.matches++;
    if (this.lastSeen.size === MAX_KNOWN_STEPS) this.lastSeen.clear();
    this.lastSeen.set(step, length);
    history[this.length++ % HISTORY] = step;
  }

  /** Takes a loop that has come round twice for proven, however short it is. */
  confirm(): void {
    for (const candidate of this.candidates)
      if (candidate.matches >= candidate.period) candidate.matches += MIN_MATCHES;
  }

  /** What follows repeats nothing that came before. */
  forget(): void {
    this.candidates = [];
    this.lastSeen.clear();
  }
}
