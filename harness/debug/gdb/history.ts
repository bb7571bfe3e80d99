import type { Machine } from "../../../core/machine.js";
import type { Snapshot } from "../../../core/memory/state.js";
import type { Picoseconds } from "../../../core/time.js";
import type { Case } from "../../../corpus/case.js";
import type { Finding } from "../../../corpus/finding.js";
import type { Incident } from "../../detectors/detectors.js";
import { examineFurther } from "../../examine.js";
import type { Executor } from "../../executor.js";
import type { Observer } from "../../replay.js";

/** A point in a run: the number of instructions before it. The CPU is about to execute the next one. */
export type Position = number;

interface Checkpoint {
  readonly position: Position;
  readonly snapshot: Snapshot;
}

interface End {
  readonly position: Position;
  readonly time: Picoseconds;
  readonly finding: Finding | undefined;
}

const MAX_CHECKPOINTS = 256;
/** Whoever steps back once will do so again, so a checkpoint is left this close before. */
const NEARBY = 2048;

/** A run that can be visited in any order. Going back restores a snapshot and runs forward from it. */
export class History {
  readonly machine: Machine;

  private checkpoints: Checkpoint[] = [];
  private knownEnd: End | undefined;
  private stopObserving: () => void = () => {};

  /** `observer` sees what is visited, each time that it is. */
  constructor(
    private readonly executor: Executor,
    private readonly testCase: Case,
    private readonly observer: Observer = () => () => {},
  ) {
    const { machine } = executor;
    this.machine = machine;
    executor.execute(testCase);
    const time = machine.time;
    const incident = examineFurther(executor, testCase);
    const finding = incident?.finding();
    executor.start(testCase);
    this.beginHere();
    this.knownEnd = this.locateEnd(time, incident, finding);
    this.stopObserving = observer(executor);
  }

  get position(): Position {
    return this.machine.instructions;
  }

  get start(): Position {
    return this.checkpoints[0].position;
  }

  get end(): End {
    this.knownEnd ??= this.findEndAgain();
    return this.knownEnd;
  }

  /** The debugger has changed the machine. No earlier point leads here any more, and the run may end otherwise. */
  beginHere(): void {
    this.checkpoints = [{ position: this.position, snapshot: this.machine.snapshot() }];
    this.knownEnd = undefined;
  }

  seek(position: Position): void {
    const { position: closest, snapshot } = this.checkpointFor(position);
    if (this.position > position || this.position < closest) this.machine.restore(snapshot);
    if (position - this.position > 2 * NEARBY) {
      this.runTo(position - NEARBY);
      this.mark();
    }
    this.runTo(position);
  }

  /** The latest position up to this one that can be reached without running. */
  markBefore(position: Position): Position {
    return this.checkpointFor(position).position;
  }

  /** Makes it cheap to come back here. */
  mark(): void {
    const { position } = this;
    const index = this.checkpoints.findLastIndex((checkpoint) => checkpoint.position <= position);
    if (this.checkpoints[index].position === position) return;
    this.checkpoints.splice(index + 1, 0, { position, snapshot: this.machine.snapshot() });
    if (this.checkpoints.length > MAX_CHECKPOINTS) this.dropLeastUseful();
  }

  /** Runs forward. Once `isOver`, a listener's `machine.stop()` ends it early. */
  runTo(position: Position, isOver: () => boolean = () => false): void {
    const { machine } = this;
    const { scheduler, clocks } = machine.chip;
    const { time: endTime } = this.end;
    // On a faster clock, the same time would hold too many instructions.
    const stopListening = clocks.pbclk7.changed.listen(() => machine.stop());
    while (!isOver() && machine.time < endTime && (machine.isHalted || this.position < position)) {
      const duration = (position - this.position) * scheduler.instructionTime;
      machine.runUntil(Math.min(machine.isHalted ? scheduler.nextDeadline : machine.time + duration, endTime));
    }
    stopListening();
  }

  private checkpointFor(position: Position): Checkpoint {
    return this.checkpoints.findLast((checkpoint) => checkpoint.position <= position) ?? this.checkpoints[0];
  }

  /** Keeps the checkpoints dense near the present and sparse far from it. */
  private dropLeastUseful(): void {
    const { checkpoints } = this;
    const losses = checkpoints.slice(1, -1).map(({ position }, before) => {
      const gap = checkpoints[before + 2].position - checkpoints[before].position;
      return gap / Math.abs(position - this.position);
    });
    checkpoints.splice(1 + losses.indexOf(Math.min(...losses)), 1);
  }

  private findEndAgain(): End {
    const { executor, machine } = this;
    this.stopObserving();
    executor.detectors.clear();
    executor.finish(this.testCase);
    const { incident } = executor.detectors;
    const end = this.locateEnd(machine.time, incident, incident?.finding());
    this.stopObserving = this.observer(executor);
    return end;
  }

  /** Leaves the machine at the start. */
  private locateEnd(finishedAt: Picoseconds, incident: Incident | undefined, finding: Finding | undefined): End {
    const { machine } = this;
    const [{ snapshot, position: start }] = this.checkpoints;
    const time = Math.min(finishedAt, incident?.time ?? finishedAt);
    let resetAt: Position | undefined;
    const stopListening = machine.chip.signals.reset.listen(() => (resetAt = this.position));
    machine.restore(snapshot);
    while (!machine.runUntil(time));
    stopListening();
    // A reset wipes out what there is to see of the finding that comes with it.
    const position = finding && resetAt === this.position ? Math.max(this.position - 1, start) : this.position;
    machine.restore(snapshot);
    return { position, time, finding };
  }
}
