import type { Machine } from "../../core/machine.js";
import type { Picoseconds } from "../../core/time.js";
import type { FindingKind } from "../../corpus/finding.js";
import { Places } from "../stack/places.js";
import { Stacks } from "../stack/stacks.js";
import type { Target } from "../target.js";
import { AssertionDetector } from "./assertions.js";
import type { Alarm, Detector, SecondPass, Watch } from "./detector.js";
import { ExceptionDetector } from "./exceptions.js";
import { type Incident, incidentOf } from "./incident.js";

export type { Incident };

/** Each detector, with the kinds of finding that it gives. It is left out when all of them are switched off. */
const DETECTORS: readonly (readonly [new (watch: Watch) => Detector & object, ...FindingKind[]])[] = [
  [ExceptionDetector, "exception"],
  [AssertionDetector, "assertion"],
];

/** All detectors that are switched on, and what they have said since `clear`. */
export class Detectors implements Watch {
  readonly stacks: Stacks;
  readonly places: Places;
  incident: Incident | undefined;
  /** When each reason was first given. */
  readonly suspicions = new Map<string, Picoseconds>();
  /** What the second pass must watch, by the suspicions so far. */
  readonly secondPasses = new Map<string, SecondPass>();

  private readonly detectors: readonly Detector[];

  constructor(
    readonly machine: Machine,
    readonly target: Target,
  ) {
    this.stacks = new Stacks(machine.chip, target.image.program);
    this.places = new Places(this.stacks.memory, target.image.program);
    const wanted = DETECTORS.filter(([, ...kinds]) => kinds.some((kind) => this.isOn(kind)));
    this.detectors = wanted.map(([Kind]) => new Kind(this));
  }

  clear(): void {
    this.incident = undefined;
    if (this.suspicions.size === 0) return;
    this.suspicions.clear();
    this.secondPasses.clear();
  }

  raise(alarm: Alarm): void {
    if (this.incident || !this.isOn(alarm.kind)) return;
    for (const detector of this.detectors) detector.raiseHeldAlarm?.();
    this.incident ??= incidentOf(alarm, this);
    this.machine.stop();
  }

  suspect(reason: string, secondPass: SecondPass = "whole-run"): void {
    if (this.suspicions.has(reason)) return;
    this.suspicions.set(reason, this.machine.time);
    this.secondPasses.set(reason, secondPass);
  }

  review(): void {
    for (const detector of this.detectors) if (!this.incident) detector.review?.();
  }

  inspect(): () => void {
    const removers = this.detectors.map((detector) => detector.inspect?.());
    return () => {
      for (const remove of removers) remove?.();
    };
  }

  conclude(): void {
    for (const detector of this.detectors) if (!this.incident) detector.conclude?.();
  }

  private isOn(kind: FindingKind): boolean {
    return !this.target.settings.disabledDetectors.includes(kind);
  }
}
