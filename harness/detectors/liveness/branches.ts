import { Edge, splitEdgeKey } from "../../../core/coverage.js";
import type { Instruction } from "../../../core/cpu/instruction.js";
import type { Watch } from "../detector.js";

/** Which ways the conditional branches have gone since it was made. Coverage tells that at full speed. */
export class Branches {
  private readonly before: ReadonlyMap<number, number>;

  constructor(private readonly watch: Watch) {
    this.before = watch.machine.chip.coverage.edges();
  }

  /** `oneWay` are the ways out that have not been taken. */
  sorted(): { readonly oneWay: number[]; readonly bothWays: number[] } {
    const ways = new Map<number, number>();
    for (const [key, count] of this.watch.machine.chip.coverage.edges()) {
      const { pc, edge } = splitEdgeKey(key);
      if (edge !== Edge.arrival && count !== this.before.get(key)) ways.set(pc | 0, (ways.get(pc | 0) ?? 0) + 1);
    }
    const conditional = [...ways.keys()].filter((pc) => isConditional(this.watch.stacks.memory.instructionAt(pc)));
    return {
      oneWay: conditional.filter((pc) => ways.get(pc) === 1),
      bothWays: conditional.filter((pc) => ways.get(pc) === 2),
    };
  }
}

/** The assembler's `b` and `bal` compare the zero register with itself. */
export function isConditional(instruction: Instruction | undefined): boolean {
  if (instruction?.flow !== "branch") return false;
  return instruction.rs !== instruction.rt || !/^(beq|bgez)/.test(instruction.name);
}
