import { Gpr } from "../../../core/cpu/instruction.js";
import { toPhysical } from "../../../core/memory/address-map.js";
import type { Watch } from "../detector.js";
import { endOf, type MemoryObject } from "./globals.js";
import { SAME_CODE_DISTANCE } from "./object-ends.js";
import type { Objects } from "./objects.js";
import { type Lineage, Provenance } from "./provenance.js";

interface Store {
  readonly pc: number;
  /** Physical. */
  readonly address: number;
  readonly size: number;
  /** What the instruction adds to its pointer. */
  readonly offset: number;
}

/** What the pointers of one origin have written inside their object. */
interface Trail {
  readonly object: MemoryObject;
  readonly writers: Set<number>;
  latest: Store;
}

/** A compiler may start a pointer this far before its array, and add the difference in each store. */
const MAX_BIAS = 16;
/** From one store of an unrolled loop to the next, the offset grows by no more than this. */
const MAX_UNROLLED_STEP = 4;

/**
 * The second pass. A store is an overflow if it lands behind an object, through a pointer that began in that object
 * and has written inside it. Where the pointer came from tells that from a store to the neighbour. It lasts one run.
 */
export class Overflows {
  private readonly trails = new Map<number, Trail>();

  constructor(
    private readonly watch: Watch,
    private readonly objects: Objects,
  ) {}

  inspect(): () => void {
    const { machine } = this.watch;
    const { signals, bus } = machine.chip;
    const provenance = new Provenance(machine.chip);
    const removers = [
      ...provenance.listen(),
      this.objects.heap.allocated.listen(() => provenance.renew(Gpr.v0)),
      signals.store.listen((address, size) => {
        const { instruction } = provenance;
        const lineage = instruction && instruction.rs !== Gpr.sp ? provenance.lineageOf(instruction.rs) : undefined;
        if (!instruction || lineage?.formingSteps !== 0 || !bus.isRam(toPhysical(address))) return;
        this.follow(lineage, {
          pc: machine.chip.cpu.pc,
          address: toPhysical(address),
          size,
          offset: instruction.immediate,
        });
      }),
    ];
    return () => {
      for (const remove of removers) remove();
    };
  }

  private follow(lineage: Lineage, store: Store): void {
    const trail = this.trails.get(lineage.origin) ?? this.beginTrail(lineage, store);
    if (!trail || store.address < trail.object.address) return;
    if (store.address + store.size <= endOf(trail.object)) {
      trail.writers.add(store.pc);
      trail.latest = store;
    } else if (!this.isAlive(trail.object)) this.trails.delete(lineage.origin);
    else if (goesOn(trail, lineage, store) && !this.isEntitled(trail.object, store)) this.report(trail.object, store);
  }

  private beginTrail({ origin }: Lineage, store: Store): Trail | undefined {
    const object = this.objects.at(store.address);
    if (!object || origin < object.address - MAX_BIAS || origin >= endOf(object)) return undefined;
    const trail = { object, writers: new Set<number>(), latest: store };
    this.trails.set(origin, trail);
    return trail;
  }

  private isAlive({ address, size }: MemoryObject): boolean {
    const present = this.objects.at(address);
    return present?.address === address && present.size === size;
  }

  private isEntitled(object: MemoryObject, store: Store): boolean {
    const { heap, applyToRunningCode } = this.objects;
    const isAllocating = this.watch.stacks.activations().some(({ pc }) => heap.isInAllocator(pc));
    return !applyToRunningCode || isAllocating || this.spansSection(object, store);
  }

  /** Whether the loop runs from one of the linker's labels to another, which a register then names or measures. */
  private spansSection(object: MemoryObject, { address }: Store): boolean {
    const labels = this.objects.globals?.labels;
    if (!labels || object.name === undefined) return false;
    const starts = [...labels].filter((label) => label <= object.address && label >= object.address - MAX_BIAS);
    const values = [...this.watch.machine.chip.cpu.registers.subarray(1, Gpr.gp)];
    const ends = starts.flatMap((start) =>
      values.flatMap((value) => [toPhysical(value), start + value, address + value]),
    );
    return ends.some((end) => end > address && labels.has(end));
  }

  private report({ name, address, size }: MemoryObject, store: Store): void {
    const what = name ? `${name} (${size} bytes)` : `a heap block of ${size} bytes`;
    const offset = Math.max(store.address - address, size);
    this.watch.raise({
      kind: "memory",
      message: `${name ? "global" : "heap"} buffer overflow: a write at offset ${offset} of ${what}`,
      cause: `overflow of ${name ?? "a heap block"}`,
      signedBy: name ? "function" : "line",
    });
  }
}

/**
 * With section anchors one register serves several objects. It reaches the next one by a step or an offset as large as
 * this one, and by another instruction.
 */
function goesOn({ object, writers, latest }: Trail, { origin, largestStep }: Lineage, store: Store): boolean {
  if (largestStep >= object.size && largestStep > MAX_UNROLLED_STEP) return false;
  if (writers.has(store.pc)) return true;
  const step = store.offset - latest.offset;
  const isNext = store.address <= endOf(object) && latest.address + latest.size + MAX_UNROLLED_STEP > endOf(object);
  const isRelated = origin === object.address || Math.abs(store.pc - latest.pc) <= SAME_CODE_DISTANCE;
  return isNext && isRelated && step <= MAX_UNROLLED_STEP && step < object.size;
}
