import type { Chip } from "../chip.js";
import type { RegisterSet } from "./locals.js";
import type { Wasm } from "./wasm.js";

/** An instruction as WebAssembly. */
export interface Translation {
  readonly reads: RegisterSet;
  readonly writes: RegisterSet;
  /** The first whose condition holds carries the instruction out. If none does, the interpreter must. */
  readonly ways: readonly Way[];
}

export interface Way {
  /** Comes first, and may set the scratch locals. */
  readonly prepare?: Wasm;
  /** Not zero if this way is closed. It is always open without one. */
  readonly unless?: Wasm;
  readonly run: Wasm;
}

export interface BranchCondition {
  /** Not zero if the branch is taken. */
  readonly holds: Wasm;
  /** Not zero if the interpreter must decide. */
  readonly unless?: Wasm;
}

/** The parts of the chip whose sizes and cells go into compiled code. */
export type Target = Pick<Chip, "part" | "cpu" | "interrupts">;
