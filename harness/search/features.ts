import { type Coverage, Edge, NO_EDGE, splitEdgeKey } from "../../core/coverage.js";

/** An edge together with how often it was passed, roughly: its key times eight, plus a bucket. */
export type Feature = number;

const BUCKETS = 8;
const BUCKET_STARTS = [1, 2, 3, 4, 8, 16, 32, 128];
const BUCKET_OF_COUNT = Uint8Array.from({ length: 129 }, (_, count) =>
  BUCKET_STARTS.findLastIndex((start) => count >= start),
);

export function edgeOf(feature: Feature): number {
  return Math.floor(feature / BUCKETS);
}

export function featureOf(edge: number): Feature {
  return edge * BUCKETS;
}

/** The features that some case has, held so that a run's coverage is checked against them in a few microseconds. */
export class FeatureSet {
  /** A bit for each bucket, by edge key. */
  private readonly buckets = new Map<number, number>();
  /** The same by counter of the coverage, with all bits set for counters that are no edges. */
  private readonly byCounter: number[] = [];
  private readonly counterOfEdge = new Map<number, number>();

  /** How often `idleEdges` are passed says only how long a run has waited, so they have one bucket. */
  constructor(
    private readonly coverage?: Coverage,
    private readonly idleEdges: ReadonlySet<number> = new Set(),
  ) {}

  /** Of the edges that the machine counts. */
  get edgeCount(): number {
    let count = 0;
    for (const edge of this.buckets.keys()) if (splitEdgeKey(edge).edge !== Edge.equality) count++;
    return count;
  }

  hasEdge(edge: number): boolean {
    return this.buckets.has(edge);
  }

  has(feature: Feature): boolean {
    return ((this.buckets.get(edgeOf(feature)) ?? 0) & (1 << (feature % BUCKETS))) !== 0;
  }

  turn(feature: Feature, isPresent: boolean): void {
    const edge = edgeOf(feature);
    const bit = 1 << (feature % BUCKETS);
    const bits = ((this.buckets.get(edge) ?? 0) & ~bit) | (isPresent ? bit : 0);
    if (bits === 0) this.buckets.delete(edge);
    else this.buckets.set(edge, bits);
    const counter = this.counterOfEdge.get(edge);
    if (counter !== undefined) this.byCounter[counter] = this.bitsOf(edge);
  }

  /** Whether the coverage has a feature that is not in the set. */
  isExceeded(): boolean {
    if (!this.coverage) return false;
    const { byCounter } = this;
    const { counts, keys } = this.coverage;
    while (byCounter.length < keys.length) {
      const edge = keys[byCounter.length];
      this.counterOfEdge.set(edge, byCounter.length);
      byCounter.push(edge === NO_EDGE ? -1 : this.bitsOf(edge));
    }
    for (let counter = 0; counter < byCounter.length; counter++) {
      const count = counts[counter];
      if (count !== 0 && (byCounter[counter] & (1 << bucketOf(count))) === 0) return true;
    }
    return false;
  }

  private bitsOf(edge: number): number {
    const bits = this.buckets.get(edge) ?? 0;
    return bits !== 0 && this.idleEdges.has(edge) ? -1 : bits;
  }
}

/** In ascending order. */
export function featuresOf({ keys, counts }: Coverage, idleEdges: ReadonlySet<number> = new Set()): Float64Array {
  const features: Feature[] = [];
  keys.forEach((edge, counter) => {
    if (edge === NO_EDGE || counts[counter] === 0) return;
    features.push(featureOf(edge) + (idleEdges.has(edge) ? 0 : bucketOf(counts[counter])));
  });
  return Float64Array.from(features).sort();
}

function bucketOf(count: number): number {
  return BUCKET_OF_COUNT[Math.min(count, BUCKET_OF_COUNT.length - 1)];
}
