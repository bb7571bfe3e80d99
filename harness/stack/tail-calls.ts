import { Gpr, type Instruction } from "../../core/cpu/instruction.js";
import { covers } from "../../core/image/addresses.js";
import type { Program } from "../../core/image/program.js";
import type { MemoryReader } from "./memory-reader.js";
import { isCall, targetOf, walkCode } from "./walk-code.js";

interface Jump {
  readonly pc: number;
  /** Undefined for a jump through a pointer. */
  readonly target: number | undefined;
}

/** A function that ends by jumping to another leaves no frame, yet it is the one that called `memcpy`. */
export class TailCalls {
  private readonly jumpsByCall = new WeakMap<Instruction, readonly Jump[]>();

  constructor(
    private readonly memory: MemoryReader,
    private readonly program: Program,
  ) {}

  /** Puts the jump between a frame and its caller wherever the caller has called another function. */
  fillIn(pcs: readonly number[]): number[] {
    return pcs.flatMap((pc, index) => {
      const jump = index === 0 ? undefined : this.jumpBetween(pc, pcs[index - 1]);
      return jump ? [jump.pc, pc] : [pc];
    });
  }

  private jumpBetween(callPc: number, innerPc: number): Jump | undefined {
    const call = this.memory.instructionAt(callPc);
    if (!call || !isCall(call) || call.flow === "indirect") return undefined;
    const called = this.program.functionAt(call.target);
    if (!called || covers(called, innerPc)) return undefined;
    const inner = this.program.functionAt(innerPc);
    const jumps = this.jumpsAfter(call);
    const direct = inner && jumps.find(({ pc, target }) => target && covers(inner, target) && !covers(inner, pc));
    return direct ?? jumps.findLast(({ pc, target }) => target === undefined && covers(called, pc));
  }

  private jumpsAfter(call: Instruction): readonly Jump[] {
    const known = this.jumpsByCall.get(call);
    if (known) return known;
    const jumps: Jump[] = [];
    for (const step of walkCode(this.memory, call.target)) {
      const { flow, rd, rs } = step.instruction;
      const isJump = rd === Gpr.zero && (flow === "jump" || (flow === "indirect" && rs !== Gpr.ra));
      if (isJump) jumps.push({ pc: step.pc, target: targetOf(step) });
    }
    this.jumpsByCall.set(call, jumps);
    return jumps;
  }
}
