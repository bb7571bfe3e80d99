import { Gpr, type Instruction } from "../../core/cpu/instruction.js";
import { unaliased } from "../../core/image/addresses.js";
import type { Program } from "../../core/image/program.js";
import { endsHandler, isCall } from "../stack/walk-code.js";
import type { CodeReader } from "./code-reader.js";

/** An instruction together with its delay slot, and the ways on from there. */
export interface CodeNode {
  /** Unsigned. Bit 0 is set in microMIPS code. */
  readonly pc: number;
  readonly instruction: Instruction;
  readonly slot: Instruction | undefined;
  /** What follows it: for a branch if it is not taken, for a call once that has returned. */
  next: CodeNode | undefined;
  /** Where a branch, or a direct jump or call, goes. */
  target: CodeNode | undefined;
}

export const isReturn = ({ flow, rs, rd }: Instruction): boolean =>
  flow === "indirect" && rs === Gpr.ra && rd === Gpr.zero;

/** Through a jump table, or as a tail call by a pointer. */
export const isComputedJump = (instruction: Instruction): boolean =>
  instruction.flow === "indirect" && !isCall(instruction) && !isReturn(instruction);

export const successorsOf = ({ next, target }: CodeNode): CodeNode[] => [next, target].filter((node) => !!node);

/** The firmware's instructions. Only what control flow can lead to is code, so tables and constants are left out. */
export class CodeMap {
  private readonly byPlace = new Map<number, CodeNode>();
  private readonly slots = new Set<number>();

  constructor(
    readonly reader: CodeReader,
    readonly program: Program,
  ) {}

  /** By address. */
  nodes(): CodeNode[] {
    return [...this.byPlace].sort(([a], [b]) => a - b).map(([, node]) => node);
  }

  /** At any alias. */
  at(pc: number): CodeNode | undefined {
    return this.byPlace.get(unaliased(pc));
  }

  isDelaySlot(pc: number): boolean {
    return this.slots.has(unaliased(pc));
  }

  /** Adds all code that `start` leads to. */
  explore(start: number): void {
    const unlinked: CodeNode[] = [];
    const visit = (pc: number | undefined): CodeNode | undefined =>
      pc === undefined ? undefined : (this.at(pc) ?? this.add(pc >>> 0, unlinked));
    visit(start);
    for (let node = unlinked.pop(); node; node = unlinked.pop()) {
      const { flow, target } = node.instruction;
      node.next = visit(this.following(node));
      node.target = visit(flow === "branch" || flow === "jump" ? target : undefined);
    }
  }

  private add(pc: number, unlinked: CodeNode[]): CodeNode | undefined {
    const instruction = this.reader.instructionAt(pc);
    if (!instruction) return undefined;
    const hasSlot = instruction.flow !== "next" && instruction.slot !== "none";
    const slot = hasSlot ? this.reader.instructionAt(pc + instruction.size) : undefined;
    const node = { pc, instruction, slot, next: undefined, target: undefined };
    this.byPlace.set(unaliased(pc), node);
    if (slot) this.slots.add(unaliased(pc + instruction.size));
    unlinked.push(node);
    return node;
  }

  private following({ pc, instruction, slot }: CodeNode): number | undefined {
    const { flow, size } = instruction;
    if (endsHandler(instruction) || (flow !== "next" && flow !== "branch" && !isCall(instruction))) return undefined;
    const next = pc + size + (slot?.size ?? 0);
    const [own, other] = [this.program.functionAt(pc), this.program.functionAt(next)];
    if (!own || own === other) return next;
    // A function that ends in a call or a trap does not go on, but one in assembly may run into the next.
    return other && flow === "next" && instruction.name !== "break" ? next : undefined;
  }
}
