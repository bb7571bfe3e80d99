import { ExceptionCode } from "../core/cpu/exception.js";
import type { Machine } from "../core/machine.js";
import type { Real, Word } from "../core/memory/cells.js";
import type { ResetCause } from "../core/signals.js";

const RESTARTS_OF_A_LOOP = 8;
const FAILED_FETCHES_OF_A_LOOP = 1000;
const OWN_CAUSES: readonly ResetCause[] = ["software", "watchdog", "deadman"];

/**
 * Sees firmware restart again and again without taking input, or a CPU that cannot fetch its exception vector. Neither
 * shows anything new, and neither can be skipped.
 */
export class DeadEnd {
  private readonly restarts: Word;
  /** In a row, with no instruction between them. */
  private readonly failedFetches: Word;
  private readonly failedAt: Real;

  /** Stops the machine at each turn of such a loop. */
  constructor(machine: Machine) {
    const { state, signals, inputs } = machine.chip;
    this.restarts = state.word(0, "observer");
    this.failedFetches = state.word(0, "observer");
    this.failedAt = state.real(0, "observer");
    inputs.taken.listen(() => {
      this.restarts.value = 0;
    });
    signals.reset.listen((cause) => {
      this.restarts.value = OWN_CAUSES.includes(cause) ? this.restarts.value + 1 : 0;
      this.failedFetches.value = 0;
      if (this.isReached) machine.stop();
    });
    signals.exception.listen((code) => {
      const isRepeat = code === ExceptionCode.busFetch && machine.instructions - this.failedAt.value <= 1;
      this.failedFetches.value = isRepeat ? this.failedFetches.value + 1 : 0;
      this.failedAt.value = machine.instructions;
      if (this.failedFetches.value >= FAILED_FETCHES_OF_A_LOOP) machine.stop();
    });
  }

  get isReached(): boolean {
    return this.restarts.value >= RESTARTS_OF_A_LOOP || this.failedFetches.value >= FAILED_FETCHES_OF_A_LOOP;
  }
}
