import { hex } from "../../core/hex.js";
import { withoutIsaBit } from "../../core/image/addresses.js";
import { isCall } from "../stack/walk-code.js";
import type { CodeMap, CodeNode } from "./code-map.js";
import type { NodeCounts } from "./node-counts.js";

export interface CountedInstruction {
  /** Bit 0 is set in microMIPS code. */
  readonly pc: number;
  readonly count: number;
  readonly branch?: { readonly taken: number; readonly notTaken: number };
}

/** A function as it is linked, with its instructions in order. */
export interface Routine {
  readonly name: string;
  readonly address: number;
  readonly calls: number;
  readonly instructions: readonly CountedInstruction[];
}

/** Code without a symbol is divided at the addresses that are called, and at gaps. */
export function routinesOf(code: CodeMap, counts: NodeCounts): Routine[] {
  const nodes = code.nodes();
  const called = new Set(nodes.filter(({ instruction }) => isCall(instruction)).map(({ target }) => target));
  const groups: CodeNode[][] = [];
  let [previousOwner, previousEnd] = [undefined as unknown, 0];
  for (const node of nodes) {
    const owner = code.program.functionAt(node.pc);
    const begins = owner !== previousOwner || (!owner && (called.has(node) || isAfterGap(node, previousEnd)));
    if (begins || groups.length === 0) groups.push([]);
    groups[groups.length - 1].push(node);
    [previousOwner, previousEnd] = [owner, node.pc + node.instruction.size + (node.slot?.size ?? 0)];
  }
  return groups.map((own) => {
    const address = withoutIsaBit(own[0].pc);
    const name = code.program.functionAt(address)?.name ?? hex(address);
    return { name, address, calls: counts.calls(own[0], own), instructions: instructionsOf(own, counts) };
  });
}

/** Less than this may be the unexplored cases of a jump table. */
const LARGEST_INNER_GAP = 256;

function isAfterGap({ pc }: CodeNode, previousEnd: number): boolean {
  return Math.abs(pc - previousEnd) > LARGEST_INNER_GAP;
}

function instructionsOf(nodes: readonly CodeNode[], counts: NodeCounts): CountedInstruction[] {
  const instructions: CountedInstruction[] = [];
  for (const node of nodes) {
    const { pc, instruction, slot } = node;
    // A delay slot may also be jumped to.
    const asSlot = instructions.at(-1)?.pc === pc ? (instructions.pop()?.count ?? 0) : 0;
    const branch = { taken: counts.taken(node), notTaken: counts.notTaken(node) };
    instructions.push({ pc, count: counts.of(node) + asSlot, ...(instruction.flow === "branch" && { branch }) });
    if (slot) instructions.push({ pc: pc + instruction.size, count: counts.ofSlot(node) });
  }
  return instructions;
}
