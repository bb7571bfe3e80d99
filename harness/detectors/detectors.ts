import type { Machine } from "../../core/machine.js";
import type { Picoseconds } from "../../core/time.js";
import type { Finding } from "../../corpus/finding.js";
import type { Target } from "../target.js";
import type { Alarm, Detector, Watch } from "./detector.js";

/** An alarm with its circumstances. */
export interface Incident {
  readonly time: Picoseconds;
  /** Cheap to get. Incidents with one key have one signature. */
  readonly key: string;
  /** Looks up names and lines. */
  finding(): Finding;
}

/** All detectors that are switched on, and what they have said since `clear`. */
export class Detectors implements Watch {
  incident: Incident | undefined;
  /** When each reason was first given. */
  readonly suspicions = new Map<string, Picoseconds>();

  private readonly detectors: Detector[] = [];

  constructor(
    readonly machine: Machine,
    readonly target: Target,
  ) {
    machine.chip.signals.exception.listen((code) =>
      this.raise({ kind: "exception", message: `exception ${code}`, cause: `${code}` }),
    );
  }

  clear(): void {
    this.incident = undefined;
    if (this.suspicions.size > 0) this.suspicions.clear();
  }

  raise({ kind, message, cause }: Alarm): void {
    if (this.incident || this.target.settings.disabledDetectors.includes(kind)) return;
    const pc = this.machine.chip.cpu.pc >>> 0;
    const key = `${kind} ${cause} ${pc}`;
    const finding = (): Finding => {
      const place = { pc, function: null, file: null, line: null, ...this.target.image.program.locate(pc).at(0) };
      return { kind, message, ...place, stack: [place], context: null, signature: key };
    };
    this.incident = { time: this.machine.time, key, finding };
    this.machine.stop();
  }

  suspect(reason: string): void {
    if (!this.suspicions.has(reason)) this.suspicions.set(reason, this.machine.time);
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
}
