import type { Word } from "../memory/cells.js";
import type { Signal } from "../signal.js";

/** Where the firmware takes the characters, frames or bytes of one source. Asking it anything allocates nothing. */
export class Intake {
  constructor(
    /** The wire of the source, such as `uart2`. */
    readonly wire: string,
    /** Whether input is waiting, or the hardware accepts none until the firmware acts. */
    readonly isBackedUp: () => boolean,
    private readonly taken: Word,
    private readonly told: Signal<[intake: Intake]>,
  ) {}

  /** How many the firmware has taken, over all resets. */
  get count(): number {
    return this.taken.value >>> 0;
  }

  take(): void {
    this.taken.value++;
    this.told.emit(this);
  }
}
