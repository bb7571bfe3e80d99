import { Gpr } from "../../core/cpu/instruction.js";
import type { Flag, Word } from "../../core/memory/cells.js";
import type { Watch } from "./detector.js";

const MESSAGE =
  "an NMI makes the interrupted function return into start-up code: the call at the reset vector overwrites ra, " +
  "as XC32's does, so _nmi_handler must reset the chip and not return";

/**
 * XC32's reset vector calls the start-up code before that tests for an NMI, and its default handler returns. A
 * function whose return address was still in `ra` then returns into the handler, and anything may follow from there.
 */
export class NmiEntryDetector {
  private readonly isInHandler: Flag;
  private readonly isAnswerToFault: Flag;
  private readonly interruptedRa: Word;
  /** The `eret` of a handler that has returned with another `ra`, or zero. */
  private readonly spoilingExit: Word;

  constructor(private readonly watch: Watch) {
    const { state, signals, cpu } = watch.machine.chip;
    this.isInHandler = state.flag("observer");
    this.isAnswerToFault = state.flag("observer");
    this.interruptedRa = state.word(0, "observer");
    this.spoilingExit = state.word(0, "observer");
    signals.faultResponse.listen((_fault, response) => {
      if (response === "nmi") this.isAnswerToFault.value = true;
    });
    signals.nmi.listen(() => {
      this.isInHandler.value = true;
      this.interruptedRa.value = cpu.registers[Gpr.ra];
    });
    signals.exceptionReturn.listen(() => this.noteReturn());
    signals.reset.listen(() => {
      this.isInHandler.value = false;
      this.isAnswerToFault.value = false;
      this.spoilingExit.value = 0;
    });
  }

  private noteReturn(): void {
    const { pc, registers } = this.watch.machine.chip.cpu;
    if (this.isInHandler.value) {
      this.isInHandler.value = false;
      if (registers[Gpr.ra] !== this.interruptedRa.value) this.spoilingExit.value = pc;
    } else if (pc === this.spoilingExit.value) {
      const kind = this.isAnswerToFault.value ? "unhandled-fault" : "exception";
      this.watch.raise({ kind, message: MESSAGE, cause: "an NMI overwrites ra", signedBy: "cause" });
    }
  }
}
