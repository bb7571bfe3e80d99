import type { ExecutableInstruction } from "../cpu/cpu.js";

export interface Hook {
  /** Called before the instruction at its address. */
  readonly run: () => void;
  /** It changes nothing in the chip, and need not see every turn of an idle loop. */
  readonly isPassive: boolean;
}

/** Kinds of memory that an instruction has been seen to read. */
export const Reads = { flash: 1, bootFlash: 2, register: 4 } as const;

export const NOT_COMPILED = -1;

/** A decoded instruction at its address, with what has been learnt about it. None of this is machine state. */
export class Site {
  /** The counters of a branch. */
  takenCounter = -1;
  notTakenCounter = -1;
  hooks: readonly Hook[] | undefined = undefined;
  /** Whether it has been the head of an idle loop. */
  mayIdle = false;
  /** The site that ran after it last time: a guess that saves a lookup. */
  successor: Site | undefined = undefined;
  /** Cleared when the memory under it has changed. */
  isValid = true;

  /** The compiled code that starts here, and how many instructions it needs at least. */
  entry = NOT_COMPILED;
  entryBudget = 0;
  /** How often the interpreter has come here where compiled code could have started. */
  heat = 0;
  reads = 0;
  /** Where an indirect jump has gone, with the counter of each place. */
  targets: Map<number, number> | undefined = undefined;

  constructor(
    readonly pc: number,
    readonly instruction: ExecutableInstruction,
    /** Where its first and last halfword lie in the linear memory; -1 if it must be fetched anew each time. */
    readonly firstOffset: number,
    readonly lastOffset: number,
    /** Those halfwords. */
    readonly encoding: number,
  ) {}
}
