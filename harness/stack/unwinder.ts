import { Gpr, type Instruction } from "../../core/cpu/instruction.js";
import type { Program } from "../../core/image/program.js";
import { type FrameLayout, frameLayoutAt } from "./frame-layout.js";
import type { Position } from "./handlers.js";
import type { MemoryReader } from "./memory-reader.js";
import type { Value } from "./symbolic-state.js";

/** One call that has not returned. */
export interface Activation {
  /** The instruction that is running: in all but the innermost, a call. */
  readonly pc: number;
  readonly sp: number;
  /** Where its frame ends, which is its caller's `sp`. */
  readonly top: number | undefined;
  /** Whether `sp` has been moved since the prologue: by `alloca`, or to another stack. */
  readonly hasMoved: boolean;
  /** False where no way to a return is known. */
  readonly returns: boolean;
  /** Where its return address is saved. */
  readonly returnSlot: number | undefined;
}

/** Walks up a stack by reading the code, so it needs neither symbols nor unwinding tables. */
export class Unwinder {
  /** By the decoded instruction, so that code that has been replaced is read anew. */
  private readonly layouts = new WeakMap<Instruction, FrameLayout | undefined>();

  constructor(
    private readonly memory: MemoryReader,
    private readonly program: Program,
  ) {}

  /** Innermost first, up to the start of the task or handler, or to a return address that no call has left. */
  unwind(start: Position, limit: number): Activation[] {
    const activations: Activation[] = [];
    for (let position: Position | undefined = start; position && activations.length < limit; ) {
      const layout = this.layoutAt(position.pc);
      activations.push({
        pc: position.pc,
        sp: position.sp,
        top: layout && sumOf(layout.sp, position),
        hasMoved: layout?.sp.register === Gpr.fp && position.fp !== position.sp,
        returns: layout?.returns ?? false,
        returnSlot: layout?.returnAddress.isLoaded ? sumOf(layout.returnAddress, position) : undefined,
      });
      position = layout && this.callerOf(position, layout);
    }
    return activations;
  }

  private callerOf(position: Position, layout: FrameLayout): Position | undefined {
    const returnAddress = this.evaluate(layout.returnAddress, position);
    const pc = returnAddress === undefined ? undefined : this.memory.callBefore(returnAddress);
    const sp = this.evaluate(layout.sp, position);
    if (pc === undefined || sp === undefined || sp < position.sp) return undefined;
    return { pc, sp, fp: layout.fp && this.evaluate(layout.fp, position), ra: undefined };
  }

  private layoutAt(pc: number): FrameLayout | undefined {
    const instruction = this.memory.instructionAt(pc);
    if (!instruction) return undefined;
    if (!this.layouts.has(instruction)) this.layouts.set(instruction, frameLayoutAt(this.memory, this.program, pc));
    return this.layouts.get(instruction);
  }

  private evaluate(value: Value, position: Position): number | undefined {
    const sum = sumOf(value, position);
    return value.isLoaded && sum !== undefined ? this.memory.read(sum) : sum;
  }
}

function sumOf({ register, offset }: Value, { sp, fp, ra }: Position): number | undefined {
  const base = register === Gpr.sp ? sp : register === Gpr.fp ? fp : register === Gpr.ra ? ra : undefined;
  return base === undefined ? undefined : (base + offset) | 0;
}
