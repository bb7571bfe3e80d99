import { Layout, MAX_COUNTERS } from "./memory/layout.js";
import type { State } from "./memory/state.js";

export const Edge = {
  notTaken: 0,
  taken: 1,
  /** Arrival by an indirect jump or call, or by an interrupt. */
  arrival: 2,
  /** The operands of a comparison have met, or come closer. The machine never counts these: only the search does. */
  equality: 3,
  /** A value that the user's check has reported. It shares that kind: its address is a small hash, where no code lies. */
  reported: 3,
} as const;
export type Edge = (typeof Edge)[keyof typeof Edge];

const EDGE_KINDS = 4;
/** The key of a counter that counts something other than an edge. */
export const NO_EDGE = -1;

/** Names an edge in the same way on every machine. */
export function edgeKey(pc: number, edge: Edge): number {
  return (pc >>> 0) * EDGE_KINDS + edge;
}

export function splitEdgeKey(key: number): { pc: number; edge: Edge } {
  return { pc: Math.floor(key / EDGE_KINDS), edge: (key % EDGE_KINDS) as Edge };
}

/**
 * How often each edge was passed since `clear`, modulo 2^32. Counters are handed out as code is met, so their order
 * differs between machines, and only their keys can be compared. They are not machine state.
 */
export class Coverage {
  readonly counts: Uint32Array;
  /** The key of each counter in use. */
  readonly keys: number[] = [];
  /** While set, receives every counter that `count` raises. */
  log: number[] | undefined;

  private readonly counterOfKey = new Map<number, number>();

  constructor(state: State) {
    this.counts = new Uint32Array(state.memory.buffer, Layout.counters, MAX_COUNTERS);
  }

  counterFor(pc: number, edge: Edge): number {
    const key = edgeKey(pc, edge);
    let counter = this.counterOfKey.get(key);
    if (counter === undefined) {
      counter = this.addCounter(key);
      this.counterOfKey.set(key, counter);
    }
    return counter;
  }

  /** Past the limit, which only random bytes run as code can reach, all edges share the last counter. */
  addCounter(key = NO_EDGE): number {
    if (this.keys.length < MAX_COUNTERS) this.keys.push(key);
    return this.keys.length - 1;
  }

  count(counter: number): void {
    this.counts[counter]++;
    this.log?.push(counter);
  }

  clear(): void {
    this.counts.fill(0, 0, this.keys.length);
  }

  /** The count of each edge that was passed, by key. */
  edges(): Map<number, number> {
    const edges = new Map<number, number>();
    this.keys.forEach((key, counter) => {
      if (key !== NO_EDGE && this.counts[counter] !== 0) edges.set(key, this.counts[counter]);
    });
    return edges;
  }
}
