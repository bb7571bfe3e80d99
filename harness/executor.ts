import type { Machine } from "../core/machine.js";
import type { Snapshot } from "../core/memory/state.js";
import { pretendResetCause } from "../core/peripherals/system/resets.js";
import { MILLISECOND, type Picoseconds } from "../core/time.js";
import type { Case } from "../corpus/case.js";
import { DeadEnd } from "./dead-end.js";
import { Detectors } from "./detectors/detectors.js";
import { RunLength } from "./run-length.js";
import { findReadyTime } from "./survey/ready-point.js";
import { createMachine, type Target } from "./target.js";

export interface ExecutorOptions {
  /** How long a case without a duration goes on after its input. */
  readonly settleTime?: Picoseconds;
  /** Whether a case that counts from the ready point starts from a snapshot of it, and not from power-on. */
  readonly usesSnapshots?: boolean;
  /** Whether a run ends early once the firmware does nothing but restart, or cannot enter its exception handler. */
  readonly stopsAtDeadEnds?: boolean;
}

/** Where a case's times count from, and the state there. */
interface Start {
  readonly origin: Picoseconds;
  readonly snapshot: Snapshot;
}

const DEFAULT_SETTLE_TIME = 200 * MILLISECOND;
const MAX_STARTS = 32;

/** Runs cases on one machine, under the eyes of the detectors. */
export class Executor {
  readonly machine: Machine;
  readonly detectors: Detectors;
  /** The time that the events of the current case count from. */
  origin: Picoseconds = 0;
  settleTime: Picoseconds;

  private readonly runLength: RunLength;
  private readonly deadEnd: DeadEnd | undefined;
  private readonly usesSnapshots: boolean;
  private readonly starts = new Map<string, Start>();
  private powerOn: Snapshot | undefined;
  private knownReadyTime: Picoseconds | undefined;

  /** Whoever adds observer cells to the machine must do so before the first case. */
  constructor(
    readonly target: Target,
    { settleTime = DEFAULT_SETTLE_TIME, usesSnapshots = true, stopsAtDeadEnds = false }: ExecutorOptions = {},
  ) {
    this.machine = createMachine(target);
    this.detectors = new Detectors(this.machine, target);
    this.runLength = new RunLength(this.machine, () => target.readyTime ?? 0);
    this.deadEnd = stopsAtDeadEnds ? new DeadEnd(this.machine) : undefined;
    this.settleTime = settleTime;
    this.usesSnapshots = usesSnapshots;
    this.knownReadyTime = target.readyTime;
  }

  get readyTime(): Picoseconds {
    this.knownReadyTime ??= findReadyTime(this.target);
    return this.knownReadyTime;
  }

  /** One pass with the cheap detectors. Its results are in `detectors` and the machine's coverage. */
  execute(testCase: Case): void {
    this.start(testCase);
    this.finish(testCase);
  }

  /** Brings the machine to where the case begins, with its events connected and the coverage cleared. */
  start(testCase: Case): void {
    const isCold = testCase.origin === "power-on" && testCase.start?.coreTimer === undefined;
    const start = isCold ? undefined : this.startOf(testCase);
    if (start && this.usesSnapshots) this.machine.restore(start.snapshot);
    else this.switchOn(testCase);
    this.connect(testCase, start?.origin ?? 0);
  }

  /** Like `start`, but from a snapshot of a run whose events the case begins with. */
  resume(snapshot: Snapshot, origin: Picoseconds, testCase: Case): void {
    this.machine.restore(snapshot);
    this.connect(testCase, origin);
  }

  /** Runs from wherever the machine is to the end of the case, or to an alarm. */
  finish(testCase: Case): void {
    const { detectors, machine, origin } = this;
    if (testCase.duration !== undefined) machine.runUntil(origin + testCase.duration);
    else {
      this.finishInput(testCase);
      if (!this.isCutShort) this.runLength.settle(origin, this.settleTime);
    }
    detectors.review();
  }

  /** Runs for `quietTime`, and for as long again after each restart and flash operation. */
  settle(quietTime: Picoseconds): void {
    this.runLength.settle(this.machine.time, quietTime);
  }

  /** Runs until the last event is over, or the firmware takes no more input. */
  finishInput({ events }: Case): void {
    this.runLength.finishInput(this.origin + (events.at(-1)?.at ?? 0), () => this.isCutShort);
  }

  private get isCutShort(): boolean {
    return this.detectors.incident !== undefined || (this.deadEnd?.isReached ?? false);
  }

  private connect({ events }: Case, origin: Picoseconds): void {
    const { coverage, inputs } = this.machine.chip;
    this.origin = origin;
    this.detectors.clear();
    coverage.clear();
    inputs.connect(events, origin);
  }

  private switchOn({ start, seed = 0 }: Case): void {
    const { machine } = this;
    this.powerOn ??= machine.snapshot();
    machine.restore(this.powerOn);
    machine.chip.seed.value = seed;
    if (start?.resetCause) pretendResetCause(machine.chip, start.resetCause);
  }

  private startOf(testCase: Case): Start {
    const { start, seed } = testCase;
    const key = start || seed ? `${start?.resetCause} ${start?.coreTimer} ${seed}` : "";
    let known = this.starts.get(key);
    if (!known) {
      known = this.boot(testCase);
      if (this.starts.size === MAX_STARTS) this.starts.clear();
      this.starts.set(key, known);
    }
    return known;
  }

  /** If an alarm comes before the origin, the snapshot is of power-on, so that each run meets the alarm again. */
  private boot(testCase: Case): Start {
    const { machine, detectors } = this;
    this.switchOn(testCase);
    const switchedOn = machine.snapshot();
    detectors.clear();
    machine.chip.inputs.connect([]);
    let origin = this.readyTime;
    machine.runUntil(origin);
    const coreTimer = testCase.start?.coreTimer;
    if (coreTimer !== undefined && !detectors.incident) {
      const { coreTimer: timer } = machine.chip.cpu.cp0;
      origin += ((coreTimer - timer.count) >>> 0) * (timer.ramp()?.period ?? 0);
      machine.runUntil(origin);
    }
    return { origin, snapshot: detectors.incident ? switchedOn : machine.snapshot() };
  }
}
