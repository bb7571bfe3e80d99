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

/** What a translation may assume of the machine. */
export interface Target {
  readonly ramSize: number;
  readonly flashSize: number;
  /** Not zero while DSP instructions raise an exception. */
  readonly dspDisabled: Wasm;
}
