import type { Chip } from "../../chip.js";
import type { CanFault } from "../../inputs/events.js";
import type { Wire } from "../../inputs/inputs.js";
import type { Word } from "../../memory/cells.js";

/** One kind of injected fault on one bus. From its time on, each event waits for frames to spoil. */
export class BusFault {
  private readonly wire: Wire<CanFault>;
  private readonly spoiled: Word;

  constructor(
    private readonly chip: Chip,
    kind: CanFault["kind"],
    unit: number,
  ) {
    this.wire = chip.inputs.wire(`${kind}${unit}`, () => {});
    this.spoiled = chip.state.word(0, "board");
  }

  /** Whether it spoils the frame that has just ended. */
  strikes(): boolean {
    const { wire, spoiled } = this;
    const fault = wire.current;
    if (!fault) return false;
    if (spoiled.value++ === 0) this.chip.signals.faultOutcome.emit(fault, undefined);
    if (spoiled.value >= fault.count) {
      spoiled.value = 0;
      wire.advance();
    }
    return true;
  }
}
