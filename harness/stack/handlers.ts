import type { Chip } from "../../core/chip.js";
import { Status } from "../../core/cpu/cp0.js";
import { ExceptionCode } from "../../core/cpu/exception.js";
import { Gpr } from "../../core/cpu/instruction.js";
import type { Word } from "../../core/memory/cells.js";
import { CpuWord } from "../../core/memory/layout.js";

/** What runs, besides the interrupts, which go by their vectors. */
export const Handler = { none: -1, exception: -2, nmi: -3 } as const;

/** The registers that unwinding starts from. In a delay slot, `pc` is that of the branch. */
export interface Position {
  readonly pc: number;
  readonly sp: number;
  readonly fp: number | undefined;
  readonly ra: number | undefined;
}

const Field = { handler: 0, pc: 1, sp: 2, fp: 3, ra: 4, count: 5 } as const;
/** Seven priorities, an exception and an NMI. */
const MAX_DEPTH = 9;
const IN_HANDLER = Status.IPL | Status.EXL | Status.ERL;

export function currentPosition({ cpu }: Chip): Position {
  const { registers } = cpu;
  const pc = (cpu.pc - registers[CpuWord.branchSize]) | 0;
  return { pc, sp: registers[Gpr.sp], fp: registers[Gpr.fp], ra: registers[Gpr.ra] };
}

/** The handlers that are running, and what each has interrupted, whatever stack or shadow set it has moved to. */
export class Handlers {
  private readonly entered: Word;
  private readonly records: Int32Array;

  constructor(private readonly chip: Chip) {
    const { state, signals, cpu } = chip;
    this.entered = state.word(0, "observer");
    this.records = state.wordArray(MAX_DEPTH * Field.count, "observer");
    signals.interrupt.listen((vector) => this.enter(vector));
    signals.nmi.listen(() => this.enter(Handler.nmi));
    // Later than `signals.exception`, whose listeners must see the code that caused it.
    cpu.cp0.entering.listen((code) => code !== ExceptionCode.interrupt && this.enter(Handler.exception));
    signals.exceptionReturn.listen(() => (this.entered.value = Math.max(this.entered.value - 1, 0)));
    signals.reset.listen(() => (this.entered.value = 0));
  }

  /** Status shows when a handler has been left without `eret`, as by `longjmp`. */
  get depth(): number {
    const depth = this.entered.value;
    return depth > 0 && this.chip.cpu.cp0.status.has(IN_HANDLER) ? depth : 0;
  }

  /** Only a handler that interrupts itself nests so deeply. */
  get isSaturated(): boolean {
    return this.depth === MAX_DEPTH;
  }

  /** A vector or a `Handler`. */
  get innermost(): number {
    const { depth } = this;
    return depth === 0 ? Handler.none : this.records[(depth - 1) * Field.count + Field.handler];
  }

  /** Level 0 is the code that the outermost handler has interrupted. */
  interruptedAt(level: number): Position {
    const { records } = this;
    const at = level * Field.count;
    return {
      pc: records[at + Field.pc],
      sp: records[at + Field.sp],
      fp: records[at + Field.fp],
      ra: records[at + Field.ra],
    };
  }

  private enter(handler: number): void {
    const { records } = this;
    const { registers } = this.chip.cpu;
    const level = Math.min(this.depth, MAX_DEPTH - 1);
    const at = level * Field.count;
    records[at + Field.handler] = handler;
    records[at + Field.pc] = registers[CpuWord.pc] - registers[CpuWord.branchSize];
    records[at + Field.sp] = registers[Gpr.sp];
    records[at + Field.fp] = registers[Gpr.fp];
    records[at + Field.ra] = registers[Gpr.ra];
    this.entered.value = level + 1;
  }
}
