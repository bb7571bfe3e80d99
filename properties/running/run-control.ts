import { InputError } from "../../core/input-error.js";
import type { InputEvent } from "../../core/inputs/events.js";
import type { Machine } from "../../core/machine.js";
import { MILLISECOND, type Picoseconds } from "../../core/time.js";
import { type Case, sortedByTime } from "../../corpus/case.js";
import { MAX_DURATION } from "../../corpus/limits.js";
import type { HitRecorder } from "../../harness/coverage/hit-recorder.js";
import type { Alarm } from "../../harness/detectors/detector.js";
import type { Executor } from "../../harness/executor.js";

const NO_INPUT: Case = { origin: "ready", events: [] };
const TIME_FOR_LAST_INPUT = 10 * MILLISECOND;

/** Unwinds the user's code once a detector has a finding, which the detectors keep. */
class StoppedByFinding extends Error {}

/** Moves one case along, and knows what has been done to the chip in it. */
export class RunControl {
  readonly machine: Machine;
  /** Whether only inputs and faults have acted on the chip, so that a case file can repeat the run. */
  isOnlyInput = true;
  /** Set while coverage is being recorded. */
  recorder: HitRecorder | undefined;

  private isRunning = false;
  /** What the user's code threw inside the engine, which must not be unwound. */
  private heldError: { readonly error: unknown } | undefined;

  constructor(readonly executor: Executor) {
    this.machine = executor.machine;
  }

  /** The run so far. */
  get case(): Case {
    const { events } = this.machine.chip.inputs;
    return { ...NO_INPUT, events, duration: this.machine.time - this.executor.origin };
  }

  begin(): void {
    this.executor.start(NO_INPUT);
    this.isOnlyInput = true;
    this.heldError = undefined;
  }

  /** Firmware that fails during start-up begins each case at power-on, to fail again here. */
  reachOrigin(): void {
    if (this.machine.time < this.executor.origin) this.runUntil(this.executor.origin);
  }

  add(events: readonly InputEvent[]): void {
    const { inputs } = this.machine.chip;
    inputs.connect(sortedByTime([...inputs.events, ...events]), this.executor.origin);
  }

  /** False if a hook or a listener stopped the machine early. */
  runUntil(time: Picoseconds): boolean {
    if (time - this.executor.origin > MAX_DURATION) throw new InputError("a case cannot last longer than one hour");
    return this.guarded(() => this.machine.runUntil(time));
  }

  /** No input that was sent is dropped: at the end of a case, the rest arrives, and the firmware gets to handle it. */
  finishInput(): void {
    if (!this.machine.chip.inputs.areOver) this.settle(TIME_FOR_LAST_INPUT);
  }

  settle(quietTime: Picoseconds): void {
    this.guarded(() => this.executor.finishInput(this.case));
    this.guarded(() => this.executor.settle(quietTime));
  }

  /** For the user's code inside a hook. */
  protect(action: () => void): void {
    try {
      action();
    } catch (error) {
      this.heldError ??= { error };
      this.machine.stop();
    }
  }

  /** For whatever moves the program counter, which no edge of the coverage accounts for. */
  divert(move: () => void): void {
    this.isOnlyInput = false;
    this.recorder?.end();
    move();
    this.recorder?.begin();
  }

  /** The property cannot go on. With the alarm's detector switched off, it still fails, but without a finding. */
  fail(alarm: Alarm): never {
    this.executor.detectors.raise(alarm);
    this.throwIfFailed();
    throw new Error(alarm.message);
  }

  private guarded<Result>(run: () => Result): Result {
    if (this.isRunning) throw new InputError("a replacement cannot run the chip or call its functions");
    this.throwIfFailed();
    this.isRunning = true;
    try {
      const result = run();
      this.throwIfFailed();
      return result;
    } finally {
      this.isRunning = false;
    }
  }

  private throwIfFailed(): void {
    if (this.executor.detectors.incident) throw new StoppedByFinding("a detector has a finding");
    if (this.heldError) throw this.heldError.error;
  }
}
