import type { State } from "../../core/memory/state.js";

/** Where the firmware was at one moment. */
export interface CallStack {
  /** Innermost first: the running instruction, then each call or interrupted instruction. Bit 0 selects microMIPS. */
  readonly pcs: readonly number[];
  /** The innermost handler: a vector or a `Handler`. */
  readonly handler: number;
  /** The FreeRTOS task's control block, or zero. */
  readonly task: number;
}

const Cell = { length: 0, handler: 1, task: 2, firstPc: 3 } as const;
const MAX_KEPT_FRAMES = 16;

/** Keeps a stack in observer cells, so that it follows snapshots. */
export class StackCell {
  private readonly cells: Int32Array;

  constructor(state: State) {
    this.cells = state.wordArray(Cell.firstPc + MAX_KEPT_FRAMES, "observer");
  }

  get value(): CallStack | undefined {
    const { cells } = this;
    if (cells[Cell.length] === 0) return undefined;
    const pcs = [...cells.subarray(Cell.firstPc, Cell.firstPc + cells[Cell.length])];
    return { pcs, handler: cells[Cell.handler], task: cells[Cell.task] };
  }

  set value(stack: CallStack | undefined) {
    const pcs = stack?.pcs.slice(0, MAX_KEPT_FRAMES) ?? [];
    this.cells.set([pcs.length, stack?.handler ?? 0, stack?.task ?? 0, ...pcs]);
  }
}
