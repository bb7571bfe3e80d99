import type { Machine } from "../core/machine.js";
import type { Word } from "../core/memory/cells.js";
import type { ResetCause } from "../core/signals.js";

const RESTARTS_OF_A_LOOP = 8;
const OWN_CAUSES: readonly ResetCause[] = ["software", "watchdog", "deadman"];

/** Sees firmware restart again and again without taking input. That shows nothing new, and cannot be skipped. */
export class BootLoop {
  private readonly restarts: Word;

  /** Stops the machine at each restart of such a loop. */
  constructor(machine: Machine) {
    const { state, signals, inputs } = machine.chip;
    this.restarts = state.word(0, "observer");
    inputs.taken.listen(() => {
      this.restarts.value = 0;
    });
    signals.reset.listen((cause) => {
      this.restarts.value = OWN_CAUSES.includes(cause) ? this.restarts.value + 1 : 0;
      if (this.isUnderWay) machine.stop();
    });
  }

  get isUnderWay(): boolean {
    return this.restarts.value >= RESTARTS_OF_A_LOOP;
  }
}
