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
  /** What a handler has left in `ra` in place of that, or zero. */
  private readonly spoiltRa: Word;
  /** The hooks stay for good; whether they mean anything is in `spoiltRa`. */
  private readonly hooked = new Set<number>();

  constructor(private readonly watch: Watch) {
    const { state, signals, cpu } = watch.machine.chip;
    this.isInHandler = state.flag("observer");
    this.isAnswerToFault = state.flag("observer");
    this.interruptedRa = state.word(0, "observer");
    this.spoiltRa = state.word(0, "observer");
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
      this.spoiltRa.value = 0;
    });
  }

  private noteReturn(): void {
    const { machine } = this.watch;
    const ra = machine.chip.cpu.registers[Gpr.ra];
    if (!this.isInHandler.value) return;
    this.isInHandler.value = false;
    if (ra === this.interruptedRa.value) return;
    this.spoiltRa.value = ra;
    if (!this.hooked.has(ra)) machine.hook(ra, () => this.noteArrival(), { isPassive: true });
    this.hooked.add(ra);
  }

  private noteArrival(): void {
    const { pc, registers } = this.watch.machine.chip.cpu;
    if (this.isInHandler.value || pc !== this.spoiltRa.value || registers[Gpr.ra] !== pc) return;
    const kind = this.isAnswerToFault.value ? "unhandled-fault" : "exception";
    this.watch.raise({ kind, message: MESSAGE, cause: "an NMI overwrites ra", signedBy: "cause" });
  }
}
