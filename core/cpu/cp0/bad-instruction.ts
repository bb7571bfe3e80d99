import type { Bus } from "../../memory/bus.js";
import type { Word } from "../../memory/cells.js";
import { CpuWord } from "../../memory/layout.js";
import type { State } from "../../memory/state.js";
import type { Cp0 } from "../cp0.js";
import { ExceptionCode } from "../exception.js";
import { instructionBits } from "../instruction-bits.js";
import { Status } from "./fields.js";

/** EF's BadInstr and BadInstrP: the instruction that caused the last exception, and the branch before it. */
export class BadInstruction {
  readonly instruction: Word;
  readonly priorBranch: Word;

  constructor(
    private readonly cp0: Cp0,
    state: State,
    private readonly bus: Bus,
  ) {
    this.instruction = state.word();
    this.priorBranch = state.word();
    cp0.entering.listen((code) => {
      if (code === ExceptionCode.interrupt || cp0.status.has(Status.EXL)) return;
      const pc = state.words[CpuWord.pc];
      const branchSize = state.words[CpuWord.branchSize];
      this.instruction.value = this.bitsAt(pc);
      if (branchSize !== 0) this.priorBranch.value = this.bitsAt(pc - branchSize);
    });
  }

  private bitsAt(pc: number): number {
    const halfAt = (address: number): number => this.bus.peek(this.cp0.probe(address & ~1) ?? -1, 2) ?? 0;
    return instructionBits(pc, halfAt(pc), halfAt(pc + 2));
  }
}
