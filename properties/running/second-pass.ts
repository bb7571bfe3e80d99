import type { Timer } from "../../core/clock/timer.js";
import type { Stretch } from "../../harness/detectors/stretches.js";
import type { Executor } from "../../harness/executor.js";

/**
 * Shows the costly detectors what they have asked to see. The user's code decides how the machine runs, so a timer
 * switches them on and off.
 */
export class SecondPass {
  private readonly timer: Timer;
  private stretches: Stretch[] = [];
  private inspect: (() => () => void) | undefined;
  private stopInspecting: (() => void) | undefined;

  constructor(private readonly executor: Executor) {
    this.timer = executor.machine.chip.clocks.timer(() => this.toggle(), "board");
  }

  /** Right after the first pass. It does nothing unless a detector has asked for it. */
  run(begin: () => void, play: () => void): void {
    const { detectors, machine, origin } = this.executor;
    const { needsWholeRun } = detectors;
    this.stretches = detectors.stretches.within(origin, machine.time);
    if (!needsWholeRun && this.stretches.length === 0) return;
    begin();
    const stopWatchingAll = needsWholeRun ? detectors.inspect() : undefined;
    this.inspect = detectors.inspectStretches();
    this.awaitNextStretch();
    try {
      play();
    } finally {
      this.timer.cancel();
      this.stopInspecting?.();
      this.stopInspecting = undefined;
      stopWatchingAll?.();
    }
  }

  private toggle(): void {
    if (this.stopInspecting) {
      this.stopInspecting();
      this.stopInspecting = undefined;
      this.stretches.shift();
      this.awaitNextStretch();
    } else {
      this.stopInspecting = this.inspect?.();
      this.timer.at(this.stretches[0].to);
    }
  }

  private awaitNextStretch(): void {
    if (this.stretches.length > 0) this.timer.at(this.stretches[0].from);
  }
}
