const MILLISECONDS_PER_SECOND = 1000;

/** Bounds the host's time that one part of a report may take. */
export class Deadline {
  private readonly end: number;

  constructor(seconds: number) {
    this.end = performance.now() + seconds * MILLISECONDS_PER_SECOND;
  }

  get hasPassed(): boolean {
    return performance.now() >= this.end;
  }
}
