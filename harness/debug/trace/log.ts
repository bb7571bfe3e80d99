import type { Machine } from "../../../core/machine.js";
import { MILLISECOND, type Picoseconds } from "../../../core/time.js";
import { Repetition } from "./repetition.js";

const TIME_WIDTH = 11;
const LABEL_WIDTH = 10;

/** Writes the lines of a trace, and folds those of a loop that only repeats itself into one. */
export class TraceLog {
  private readonly repetition = new Repetition();
  private isFolding = false;
  private hasHiddenLines = false;
  private lastShownStep = Number.NEGATIVE_INFINITY;
  private nextInstruction = 0;

  constructor(
    private readonly machine: Machine,
    private readonly write: (line: string) => void,
  ) {}

  /** Comes before the lines of each instruction. */
  instruction(pc: number): void {
    if (this.machine.instructions > this.nextInstruction) this.noteSkippedTurns();
    this.nextInstruction = this.machine.instructions + 1;
    this.step(pc);
  }

  /** Something that tells one turn of a loop from another, such as the value of a register. */
  step(value: number): void {
    this.repetition.add(value | 0);
    if (this.repetition.period === undefined) this.unfold();
    else this.isFolding = true;
  }

  /** `text` is asked for only if the line is shown. */
  line(label: string, text: () => string): void {
    if (this.isFolding) this.hasHiddenLines = true;
    else {
      this.lastShownStep = this.repetition.length;
      this.write(`${formatTime(this.machine.time)}  ${label.padEnd(LABEL_WIDTH)}  ${text()}`);
    }
  }

  /** Ends any loop, as an interrupt or the end of the run does. */
  interrupt(): void {
    this.unfold();
    this.repetition.forget();
  }

  private noteSkippedTurns(): void {
    this.repetition.confirm();
    const { length, period = 0 } = this.repetition;
    if (length - this.lastShownStep < period) this.hasHiddenLines = true;
  }

  private unfold(): void {
    const { hasHiddenLines } = this;
    this.isFolding = false;
    this.hasHiddenLines = false;
    if (hasHiddenLines) this.write(`${formatTime(this.machine.time)}  ... the loop above has repeated until here`);
  }
}

function formatTime(time: Picoseconds): string {
  return `${(time / MILLISECOND).toFixed(6).padStart(TIME_WIDTH)}ms`;
}
