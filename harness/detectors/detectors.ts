import type { Machine } from "../../core/machine.js";
import type { Flag } from "../../core/memory/cells.js";
import type { Picoseconds } from "../../core/time.js";
import type { FindingKind } from "../../corpus/finding.js";
import { Places } from "../stack/places.js";
import { Stacks } from "../stack/stacks.js";
import type { Target } from "../target.js";
import { AssertionDetector } from "./assertions.js";
import { CacheDetector } from "./cache/cache.js";
import type { Alarm, Detector, SecondPass, Watch } from "./detector.js";
import { ExceptionDetector } from "./exceptions.js";
import { type Incident, incidentOf } from "./incident.js";
import { HangDetector } from "./liveness/hang.js";
import { WatchdogDetector } from "./liveness/watchdog.js";
import { MemoryDetector } from "./memory/memory-detector.js";
import { NmiEntryDetector } from "./nmi-entry.js";
import { PromotedWarnings } from "./promoted-warnings.js";
import { PropertyDetector } from "./property.js";
import { Stretches } from "./stretches.js";
import { watchForUntimelyNmi } from "./untimely-nmi.js";

export type { Incident };

/** Each detector, with the kinds of finding that it gives. It is left out when all of them are switched off. */
const DETECTORS: readonly (readonly [new (watch: Watch) => Detector & object, ...FindingKind[]])[] = [
  [ExceptionDetector, "exception"],
  [NmiEntryDetector, "exception", "unhandled-fault"],
  [AssertionDetector, "assertion"],
  [MemoryDetector, "memory"],
  [PropertyDetector, "property"],
  [PromotedWarnings, "property"],
  [CacheDetector, "cache"],
  // In this order, so that a loop which a watchdog ends is no hang.
  [WatchdogDetector, "watchdog"],
  [HangDetector, "hang", "unhandled-fault"],
];

/** All detectors that are switched on, and what they have said since `clear`. */
export class Detectors implements Watch {
  readonly stacks: Stacks;
  readonly places: Places;
  incident: Incident | undefined;
  /** When each reason was first given. */
  readonly suspicions = new Map<string, Picoseconds>();
  /** What a second pass must watch, by the suspicions so far. */
  needsWholeRun = false;
  stretches = new Stretches();

  private readonly detectors: readonly Detector[];
  private readonly isExcused: Flag;

  constructor(
    readonly machine: Machine,
    readonly target: Target,
  ) {
    this.stacks = new Stacks(machine.chip, target.image.program);
    this.places = new Places(this.stacks.memory, target.image.program);
    this.isExcused = watchForUntimelyNmi(machine.chip);
    const wanted = DETECTORS.filter(([, ...kinds]) => kinds.some((kind) => this.isOn(kind)));
    this.detectors = wanted.map(([Kind]) => new Kind(this));
  }

  clear(): void {
    this.incident = undefined;
    if (this.suspicions.size === 0) return;
    this.suspicions.clear();
    this.needsWholeRun = false;
    this.stretches = new Stretches();
  }

  raise(alarm: Alarm): void {
    if (this.incident || this.isExcused.value || !this.isOn(alarm.kind)) return;
    for (const detector of this.detectors) detector.raiseHeldAlarm?.();
    this.incident ??= incidentOf(alarm, this);
    this.machine.stop();
  }

  experiment<Result>(run: () => Result): Result | undefined {
    const result = run();
    const isSpoilt = this.incident !== undefined;
    this.incident = undefined;
    return isSpoilt ? undefined : result;
  }

  suspect(reason: string, secondPass: SecondPass = "whole-run"): void {
    const { time, chip } = this.machine;
    if (!this.suspicions.has(reason)) this.suspicions.set(reason, time);
    if (secondPass === "whole-run") this.needsWholeRun = true;
    else if (secondPass !== "none")
      this.stretches.add(reason, secondPass.earlier, time, chip.scheduler.instructionTime);
  }

  review(): void {
    for (const detector of this.detectors) if (!this.incident) detector.review?.();
  }

  inspect(): () => void {
    return allOf(this.detectors.map((detector) => detector.inspect?.()));
  }

  inspectStretches(): () => () => void {
    const inspections = this.detectors.map((detector) => detector.inspectStretches?.());
    return () => allOf(inspections.map((inspect) => inspect?.()));
  }

  /** Returns the function that brings back all that has been said so far. */
  remember(): () => void {
    const { incident, needsWholeRun, stretches } = this;
    const suspicions = [...this.suspicions];
    return () => {
      this.clear();
      Object.assign(this, { incident, needsWholeRun, stretches });
      for (const [reason, time] of suspicions) this.suspicions.set(reason, time);
    };
  }

  conclude(): void {
    for (const detector of this.detectors) if (!this.incident) detector.conclude?.();
  }

  private isOn(kind: FindingKind): boolean {
    return !this.target.settings.disabledDetectors.includes(kind);
  }
}

function allOf(actions: readonly ((() => void) | undefined)[]): () => void {
  return () => {
    for (const action of actions) action?.();
  };
}
