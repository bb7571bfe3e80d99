import { Gpr, type Instruction } from "../../../core/cpu/instruction.js";
import { toPhysical } from "../../../core/memory/address-map.js";
import type { Watch } from "../detector.js";
import { endOf, type MemoryObject } from "./globals.js";
import { isTerminator } from "./object-ends.js";
import type { Objects } from "./objects.js";
import { type Lineage, Provenance } from "./provenance.js";
import { SectionLoops } from "./section-loops.js";

interface Store {
  readonly pc: number;
  readonly instruction: Instruction;
  readonly lineage: Lineage;
  /** Counts the calls before it. */
  readonly call: number;
  /** Physical. */
  readonly address: number;
  readonly size: number;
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
 * The second pass over one run. A store is an overflow if it lands behind an object, through a pointer that began in
 * that object and has written inside it. Where the pointer came from tells that from a store to the neighbour.
 */
export class Overflows {
  private readonly trails = new Map<number, Trail>();
  /** By the address behind it: each object whose last byte has been written, and the code that did so. */
  private readonly filled = new Map<number, { readonly object: MemoryObject; readonly pc: number }>();
  /** The pointers that cross objects by right. */
  private readonly entitled = new Set<symbol>();

  constructor(
    private readonly watch: Watch,
    private readonly objects: Objects,
  ) {}

  inspect(): () => void {
    const { chip } = this.watch.machine;
    const provenance = new Provenance(chip);
    const loops = new SectionLoops(this.watch);
    const removers = [
      chip.signals.instruction.listen((instruction, pc) => loops.notice(instruction, pc)),
      ...provenance.listen(),
      this.objects.heap.allocated.listen(() => provenance.renew(Gpr.v0)),
      chip.signals.store.listen((virtualAddress, size) => {
        const { instruction } = provenance;
        const address = toPhysical(virtualAddress);
        const lineage = instruction && instruction.rs !== Gpr.sp ? provenance.lineageOf(instruction.rs) : undefined;
        if (!instruction || lineage?.formingSteps !== 0 || !chip.bus.isRam(address)) return;
        const store = { pc: chip.cpu.pc, instruction, lineage, call: provenance.calls, address, size };
        const object = this.follow(store) ?? this.terminatedBy(store);
        if (!object || this.entitled.has(lineage.birth)) return;
        if (this.isEntitled(object, store, loops)) this.entitled.add(lineage.birth);
        else this.report(object, address);
      }),
    ];
    return () => {
      for (const remove of removers) remove();
    };
  }

  /** Returns the object that the store runs out of. */
  private follow(store: Store): MemoryObject | undefined {
    const { origin } = store.lineage;
    const known = this.trails.get(origin);
    const trail = known && this.isAlive(known.object) ? known : this.beginTrail(store);
    if (!trail || store.address < trail.object.address) return undefined;
    const { object } = trail;
    if (store.address + store.size > endOf(object)) {
      const isInLibrary = store.call === trail.latest.call && this.watch.places.isInLibraryRoutine(store.pc);
      return goesOn(trail, store, isInLibrary) ? object : undefined;
    }
    if (store.address + store.size === endOf(object)) this.filled.set(endOf(object), { object, pc: store.pc });
    trail.writers.add(store.pc);
    trail.latest = store;
    return undefined;
  }

  private beginTrail(store: Store): Trail | undefined {
    const { origin } = store.lineage;
    const object = this.objects.at(store.address);
    if (!object || origin < object.address - MAX_BIAS || origin >= endOf(object)) return undefined;
    const trail = { object, writers: new Set<number>(), latest: store };
    this.trails.set(origin, trail);
    return trail;
  }

  /** `text[length] = 0`, after the text has filled its buffer. */
  private terminatedBy({ pc, instruction, lineage, address }: Store): MemoryObject | undefined {
    const filled = isTerminator(instruction) ? this.filled.get(address) : undefined;
    if (!filled || lineage.origin !== filled.object.address || lineage.largestStep >= filled.object.size)
      return undefined;
    const { places } = this.watch;
    const isSameJob = places.areInOneFunction(pc, filled.pc) || places.isInLibraryRoutine(filled.pc);
    return isSameJob && this.isAlive(filled.object) ? filled.object : undefined;
  }

  private isAlive(object: MemoryObject): boolean {
    const present = this.objects.at(object.address);
    return present?.address === object.address && present.size === object.size;
  }

  private isEntitled(object: MemoryObject, { lineage, address }: Store, loops: SectionLoops): boolean {
    const { heap, globals, applyToRunningCode } = this.objects;
    if (!globals || !applyToRunningCode) return true;
    if (object.name !== undefined && loops.isSectionLoop(object, lineage.origin, address, globals.labels)) return true;
    return this.watch.stacks.activations().some(({ pc }) => heap.isInAllocator(pc));
  }

  private report({ name, address, size }: MemoryObject, written: number): void {
    const what = name ? `${name} (${size} bytes)` : `a heap block of ${size} bytes`;
    const offset = Math.max(written - address, size);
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
function goesOn({ object, writers, latest }: Trail, store: Store, isInLibrary: boolean): boolean {
  const { birth, largestStep } = store.lineage;
  const hasLeapt = largestStep >= object.size && largestStep > MAX_UNROLLED_STEP;
  if (writers.has(store.pc) && !hasLeapt) return true;
  if (birth !== latest.lineage.birth || (hasLeapt && store.call !== latest.call)) return false;
  // A library routine writes one object, in whatever order.
  if (isInLibrary) return true;
  const step = store.instruction.immediate - latest.instruction.immediate;
  const isNext = store.address <= endOf(object) && latest.address + latest.size + MAX_UNROLLED_STEP > endOf(object);
  return isNext && step <= MAX_UNROLLED_STEP && step < object.size;
}
