import type { Machine } from "../../core/machine.js";
import type { FindingKind } from "../../corpus/finding.js";
import type { Target } from "../target.js";

/** What a detector has caught. The place, the stack and the task are taken from the machine at that moment. */
export interface Alarm {
  readonly kind: FindingKind;
  readonly message: string;
  /** Tells this bug from others at the same place. It holds nothing that varies with the input or a rebuild. */
  readonly cause: string;
}

/** What a detector works with. */
export interface Watch {
  readonly machine: Machine;
  readonly target: Target;
  /** Stops the run. Only its first alarm counts. */
  raise(alarm: Alarm): void;
  /**
   * Asks for the case to be examined. A campaign does so the first time it meets each reason, and now and then
   * after that, so a reason names a place and not a value.
   */
  suspect(reason: string): void;
}

/**
 * A detector listens to the machine from its constructor on. That must cost next to nothing, since it happens in
 * every execution; what costs more is left to the examination of a few cases. Its memory of a run is in observer cells.
 */
export interface Detector {
  /** At the end of every run without an alarm: a quick look, which may `suspect`. */
  review?(): void;
  /** Before the second pass of an examination: adds costly listeners, and returns the function that removes them. */
  inspect?(): () => void;
  /** At the end of an examination without an alarm. It may run the machine on, and send it more input. */
  conclude?(): void;
}
