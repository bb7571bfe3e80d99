import { Edge, splitEdgeKey } from "../../core/coverage.js";
import { isCall } from "../stack/walk-code.js";
import { type CodeMap, type CodeNode, isComputedJump, isReturn, successorsOf } from "./code-map.js";
import { addTo, type Hits } from "./hits.js";
import { entryOf } from "./map-code.js";

/** A way that every execution of `from` takes. */
interface Inflow {
  readonly from: CodeNode;
  readonly isReturn: boolean;
}

const isBranch = ({ instruction }: CodeNode): boolean => instruction.flow === "branch";

/**
 * How often each instruction ran. The machine counts only at branches; the rest follows because an instruction runs as
 * often as execution arrives at it. In a loop without any conditional branch, the result is a lower bound.
 */
export class NodeCounts {
  private readonly counts = new Map<CodeNode, number>();
  private readonly takenCounts = new Map<CodeNode, number>();
  private readonly notTakenCounts = new Map<CodeNode, number>();
  /** The arrivals that were counted. */
  private readonly arrivals = new Map<CodeNode, number>();
  private readonly inflows = new Map<CodeNode, Inflow[]>();
  private readonly returning = new Map<CodeNode, boolean>();

  constructor(code: CodeMap, hits: Hits) {
    const nodes = code.nodes();
    this.readHits(code, hits);
    for (const node of nodes) this.connect(node);
    this.addUnseenEntries(code);
    for (const branch of nodes.filter(isBranch)) this.solveBackwards(branch);
    this.estimate(this.solveForwards(nodes));
  }

  of(node: CodeNode): number {
    return this.counts.get(node) ?? 0;
  }

  ofSlot(node: CodeNode): number {
    return node.instruction.slot === "likely" ? this.taken(node) : this.of(node);
  }

  taken(branch: CodeNode): number {
    return this.takenCounts.get(branch) ?? 0;
  }

  notTaken(branch: CodeNode): number {
    return this.notTakenCounts.get(branch) ?? 0;
  }

  /** The arrivals at a function's entry, less those by a loop that begins with it. */
  calls(entry: CodeNode, own: readonly CodeNode[]): number {
    const loops = own.filter((node) => node.target === entry && !isCall(node.instruction));
    const turns = loops.reduce((sum, node) => sum + (isBranch(node) ? this.taken(node) : this.of(node)), 0);
    return Math.max(this.of(entry) - turns, Math.sign(this.of(entry)));
  }

  private readHits(code: CodeMap, { edges, starts }: Hits): void {
    const countsOf = { [Edge.taken]: this.takenCounts, [Edge.notTaken]: this.notTakenCounts };
    for (const [key, count] of edges) {
      const { pc, edge } = splitEdgeKey(key);
      const node = code.at(pc);
      if (node && edge !== Edge.reported) addTo(edge === Edge.arrival ? this.arrivals : countsOf[edge], node, count);
    }
    for (const [pc, count] of starts) this.arrive(code.at(pc), count);
  }

  private arrive(node: CodeNode | undefined, count: number): void {
    if (node) addTo(this.arrivals, node, count);
  }

  private connect(node: CodeNode): void {
    const { next, target, instruction } = node;
    if (isBranch(node)) {
      this.counts.set(node, this.taken(node) + this.notTaken(node));
      this.arrive(target, this.taken(node));
      this.arrive(next, isCall(instruction) ? this.of(node) : this.notTaken(node));
      return;
    }
    if (target) this.addInflow(target, { from: node, isReturn: false });
    if (!next) return;
    if (this.goesOn(node)) this.addInflow(next, { from: node, isReturn: isCall(instruction) });
    else if ((this.arrivals.get(next) ?? 0) < 0) this.arrivals.delete(next);
  }

  private addInflow(node: CodeNode, inflow: Inflow): void {
    const inflows = this.inflows.get(node) ?? [];
    inflows.push(inflow);
    this.inflows.set(node, inflows);
  }

  private goesOn({ instruction, target }: CodeNode): boolean {
    return !isCall(instruction) || !target || this.mayHaveReturned(target);
  }

  /** No stack tells of a call that an RTOS or a bootloader has left for good, but its branches do. */
  private mayHaveReturned(entry: CodeNode): boolean {
    const known = this.returning.get(entry);
    if (known !== undefined) return known;
    this.returning.set(entry, true);
    const reached = new Set([entry]);
    for (const node of reached) {
      if (isReturn(node.instruction) || isComputedJump(node.instruction)) return true;
      const follows = isBranch(node) ? this.notTaken(node) > 0 || isCall(node.instruction) : this.goesOn(node);
      const jumps = !isCall(node.instruction) && (!isBranch(node) || this.taken(node) > 0);
      if (node.next && follows) reached.add(node.next);
      if (node.target && jumps) reached.add(node.target);
    }
    this.returning.set(entry, false);
    return false;
  }

  /** Nothing counts the entry into an exception handler or an RTOS task. If one of its branches ran, so did its start. */
  private addUnseenEntries(code: CodeMap): void {
    for (const branch of [...this.takenCounts.keys(), ...this.notTakenCounts.keys()]) {
      const owner = code.program.functionAt(branch.pc);
      const entry = owner && code.at(entryOf(owner));
      if (entry && !this.inflows.has(entry) && !this.arrivals.has(entry)) this.arrive(entry, 1);
    }
  }

  /** Where one way leads to a node whose count is known, it must account for the arrivals that were not counted. */
  private solveBackwards(branch: CodeNode): void {
    for (let node = branch; ; ) {
      const inflows = this.inflows.get(node) ?? [];
      if (inflows.length !== 1 || inflows[0].isReturn || this.counts.has(inflows[0].from)) return;
      const count = this.of(node) - (this.arrivals.get(node) ?? 0);
      node = inflows[0].from;
      this.counts.set(node, Math.max(count, 0));
    }
  }

  /** Solves each node once all that lead to it are solved. Returns those in or after a loop without a branch. */
  private solveForwards(nodes: readonly CodeNode[]): CodeNode[] {
    const queue = [...nodes];
    for (const node of queue) {
      if (this.counts.has(node)) continue;
      const sources = this.sourcesOf(node);
      if (!sources.every((source) => this.counts.has(source))) continue;
      this.counts.set(node, Math.max(this.sumOf(sources) + (this.arrivals.get(node) ?? 0), 0));
      queue.push(...successorsOf(node));
    }
    return nodes.filter((node) => !this.counts.has(node));
  }

  /** Such a loop is taken to turn once for each time that it is entered. */
  private estimate(unsolved: readonly CodeNode[]): void {
    const entered = unsolved.map(
      (node) => this.sumOf(this.sourcesOf(node)) + Math.max(this.arrivals.get(node) ?? 0, 0),
    );
    for (const [index, node] of unsolved.entries()) this.counts.set(node, entered[index]);
    const isUnsolved = new Set(unsolved);
    const queue = unsolved.toSorted((a, b) => this.of(b) - this.of(a));
    for (const node of queue) {
      for (const next of successorsOf(node)) {
        if (!isUnsolved.has(next) || this.of(next) >= this.of(node) || !this.sourcesOf(next).includes(node)) continue;
        this.counts.set(next, this.of(node));
        queue.push(next);
      }
    }
  }

  private sourcesOf(node: CodeNode): CodeNode[] {
    return (this.inflows.get(node) ?? []).map(({ from }) => from);
  }

  private sumOf(nodes: readonly CodeNode[]): number {
    return nodes.reduce((sum, node) => sum + this.of(node), 0);
  }
}
