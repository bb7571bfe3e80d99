import type { Machine } from "../core/machine.js";
import type { Real } from "../core/memory/cells.js";
import { MILLISECOND, type Picoseconds } from "../core/time.js";

/** How long a paced sender waits for firmware that has stopped reading. */
const PATIENCE = 100 * MILLISECOND;
/** Firmware that resets or writes flash for ever must not keep a run going. */
const MAX_EXTENSIONS = 16;

/**
 * Ends a run that has no set duration: when its input is over, and the firmware has had time to settle after that,
 * after each flash operation and after each restart. It depends on nothing but the machine's state.
 */
export class RunLength {
  /** The run lasts at least until the firmware has settled after this time. */
  private readonly busyUntil: Real;
  private waitsForInput = false;

  constructor(
    private readonly machine: Machine,
    private readonly restartTime: () => Picoseconds,
  ) {
    const { state, inputs, signals } = machine.chip;
    this.busyUntil = state.real(0, "observer");
    inputs.wireDrained.listen(() => {
      this.stayBusy(0);
      if (this.waitsForInput && inputs.areOver) machine.stop();
    });
    signals.flashStarted.listen(({ duration }) => this.stayBusy(duration));
    signals.reset.listen(() => this.stayBusy(this.restartTime()));
  }

  /** Runs until the input is over, or the firmware takes no more of it. `isAborted` tells why the machine stopped. */
  finishInput(lastEventAt: Picoseconds, isAborted: () => boolean): void {
    const { machine } = this;
    const { inputs } = machine.chip;
    this.waitsForInput = true;
    let progress: number | undefined;
    while (!inputs.areOver) {
      if (!machine.runUntil(Math.max(lastEventAt, this.busyUntil.value, machine.time) + PATIENCE) && isAborted()) break;
      if (inputs.areOver) break;
      const previous = progress;
      progress = this.progress();
      if (progress === previous) break;
    }
    this.waitsForInput = false;
  }

  settle(origin: Picoseconds, settleTime: Picoseconds): void {
    for (let extensions = 0; extensions <= MAX_EXTENSIONS; extensions++) {
      const end = Math.max(this.busyUntil.value, origin) + settleTime;
      if (this.machine.time >= end || !this.machine.runUntil(end)) return;
    }
  }

  private stayBusy(duration: Picoseconds): void {
    this.busyUntil.value = Math.max(this.busyUntil.value, this.machine.time + duration);
  }

  private progress(): number {
    const received = this.machine.sources().filter((source) => "waiting" in source);
    return received.reduce((sum, { taken }) => sum + taken, -this.machine.chip.inputs.remaining().length);
  }
}
