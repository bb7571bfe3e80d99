import { Edge, splitEdgeKey } from "../../core/coverage.js";

/** What runs have done, as little as it takes to work out how often each instruction ran. */
export class Hits {
  /** How often each edge was passed, by `edgeKey`. */
  readonly edges = new Map<number, number>();
  /** By address: how often execution began there with no edge to count it, less how often it ended just before. */
  readonly starts = new Map<number, number>();

  addEdge(key: number, count: number): void {
    if (splitEdgeKey(key).edge !== Edge.reported) addTo(this.edges, key, count);
  }

  addStart(pc: number, count: number): void {
    addTo(this.starts, pc >>> 0, count);
  }

  add(other: Hits): void {
    for (const [key, count] of other.edges) this.addEdge(key, count);
    for (const [pc, count] of other.starts) this.addStart(pc, count);
  }
}

export function addTo<Key>(counts: Map<Key, number>, key: Key, count: number): void {
  const sum = (counts.get(key) ?? 0) + count;
  if (sum === 0) counts.delete(key);
  else counts.set(key, sum);
}
