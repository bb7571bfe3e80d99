import type { Machine } from "../../core/machine.js";
import type { Picoseconds } from "../../core/time.js";
import type { FindingKind } from "../../corpus/finding.js";
import type { CallStack } from "../stack/call-stack.js";
import type { Places } from "../stack/places.js";
import type { Stacks } from "../stack/stacks.js";
import type { Target } from "../target.js";

/** What a detector has caught. */
export interface Alarm {
  readonly kind: FindingKind;
  readonly message: string;
  /** Tells this bug from others at the same place. It holds nothing that varies with the input or a rebuild. */
  readonly cause: string;
  /** Left out, the stack at this moment. Null where no code is to blame. */
  readonly stack?: CallStack | null;
  /** How many of the innermost frames are not to blame, besides those of library routines. */
  readonly innocentFrames?: number;
  /** How much of the blamed place the signature holds, beside the kind and the cause. Left out, the `line`. */
  readonly signedBy?: "line" | "function" | "cause";
}

/**
 * What a suspicion needs before `conclude`: no second pass, one that watches the whole run, or one that watches only
 * the instructions around an earlier moment and those that lead up to the suspicion.
 */
export type SecondPass = "none" | "whole-run" | { readonly earlier: Picoseconds };

/** What a detector works with. */
export interface Watch {
  readonly machine: Machine;
  readonly target: Target;
  /** `stacks.capture()` gives a stack to blame later, which a `StackCell` keeps. */
  readonly stacks: Stacks;
  readonly places: Places;
  /** Stops the run. Only its first alarm counts. */
  raise(alarm: Alarm): void;
  /** For input that is not the case's: an alarm that `run` causes is no finding, and only spoils the result. */
  experiment<Result>(run: () => Result): Result | undefined;
  /**
   * Asks for the case to be examined. A campaign does so the first time it meets each reason, and now and then
   * after that, so a reason names a place and not a value. Left out, `secondPass` is `whole-run`.
   */
  suspect(reason: string, secondPass?: SecondPass): void;
}

/**
 * A detector listens to the machine from its constructor on. That must cost next to nothing, since it happens in
 * every execution; what costs more is left to the examination of a few cases. Its memory of a run is in observer cells.
 */
export interface Detector {
  /** Before any alarm counts: raises an earlier one that it has held back, of which the new one may be the effect. */
  raiseHeldAlarm?(): void;
  /** At the end of every run without an alarm: a quick look, which may `suspect`. */
  review?(): void;
  /** Before a second pass over the whole run: adds costly listeners, and returns the function that removes them. */
  inspect?(): () => void;
  /** Before a second pass over stretches of the run: returns the `inspect` to call at the start of each. */
  inspectStretches?(): () => () => void;
  /** At the end of an examination without an alarm. It may run the machine on, and send it more input. */
  conclude?(): void;
}
