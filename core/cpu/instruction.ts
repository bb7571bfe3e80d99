/**
 * What both decoders yield. `rd`, `rs` and `rt` always name general registers, and are zero where unused: `rd` is the
 * one written, whatever the manual calls it; `rs` and `rt` are those read. An access goes to `rs + immediate`, and a
 * store's value is in `rt`. The compiler and the idle-loop solver rely on this.
 */
export interface Instruction {
  /** The MIPS32 mnemonic of what it does: microMIPS `addiusp` is an `addiu`. */
  readonly name: string;
  readonly flow: Flow;
  readonly size: 2 | 4;
  readonly rd: number;
  readonly rs: number;
  readonly rt: number;
  /** A mask of further general registers that it reads or writes, as `lwm`, `swm` and `movep` do. */
  readonly registerList: number;
  /** Ready to use: extended and scaled. Also a shift amount, or the position of a bit field. */
  readonly immediate: number;
  /** An accumulator, the width of a bit field, a CP0 select, a condition code. */
  readonly extra: number;
  readonly fd: number;
  readonly fs: number;
  readonly ft: number;
  readonly fr: number;
  /** Whether the next instruction runs before a jump or branch takes effect; for `likely`, only if it is taken. */
  readonly slot: "none" | "delay" | "likely";
  /** Where a branch or direct jump goes, and what a call leaves in `rd`. Both are signed and carry the ISA bit. */
  readonly target: number;
  readonly link: number;
}

/** `jump` goes to `target`; `indirect` goes to the value of `rs`, and adds `immediate` to `sp`. */
export type Flow = "next" | "branch" | "jump" | "indirect";

export const Gpr = { zero: 0, v0: 2, v1: 3, a0: 4, a1: 5, a2: 6, a3: 7, gp: 28, sp: 29, fp: 30, ra: 31 } as const;
