import type { AddressRange } from "../../core/image/addresses.js";
import type { Program } from "../../core/image/program.js";
import { InputError } from "../../core/input-error.js";
import { KSEG0, toPhysical } from "../../core/memory/address-map.js";
import { Guard } from "../../core/memory/guards.js";
import type { Watch } from "../../harness/detectors/detector.js";
import { counted } from "../../reports/terminal/text.js";
import { roundedUp } from "./o32.js";

/** A cache line, so that no two buffers share one. */
const ALIGNMENT = 16;
const RED_ZONE = 16;

interface Lent extends AddressRange {
  readonly name: string;
}

/** Lends the firmware buffers in RAM that it does not use, and reports a store past the end of one. */
export class Scratch {
  private readonly buffers: Lent[] = [];
  private area: AddressRange | undefined;

  constructor(private readonly watch: Watch) {
    watch.machine.chip.signals.guardedStore.listen((address, size) => this.judge(toPhysical(address), size));
  }

  /** For a new case, whose snapshot has no guards of ours. */
  clear(): void {
    this.buffers.length = 0;
  }

  /** Gives the buffer's virtual address. `name` says what it is in a finding. */
  lend(size: number, name: string): number {
    const { machine, target } = this.watch;
    this.area ??= unusedRam(target.image.program, machine.chip.part.ramSize);
    const last = this.buffers.at(-1);
    const address = roundedUp(last ? last.address + last.size + RED_ZONE : this.area.address, ALIGNMENT);
    if (!(Number.isInteger(size) && size >= 0 && address + size + RED_ZONE <= this.area.address + this.area.size)) {
      throw new InputError(`no room for ${size} bytes: the firmware leaves ${this.area.size} for all buffers`);
    }
    this.buffers.push({ address, size, name });
    machine.chip.guards.turn(Guard.pointerStore, address + size, RED_ZONE, true);
    return (KSEG0 | address) >>> 0;
  }

  takeBack(virtualAddress: number): void {
    const index = this.buffers.findIndex(({ address }) => address === toPhysical(virtualAddress));
    const [{ address, size }] = this.buffers.splice(index, 1);
    this.watch.machine.chip.guards.turn(Guard.pointerStore, address + size, RED_ZONE, false);
  }

  private judge(start: number, length: number): void {
    for (const { address, size, name } of this.buffers) {
      if (start < address || start >= address + size + RED_ZONE) continue;
      // The memory detector takes its guards off words that it does not know.
      this.watch.machine.chip.guards.turn(Guard.pointerStore, address + size, RED_ZONE, true);
      if (start + length <= address + size) continue;
      const message = `a store runs past the end of ${name}, which has ${counted(size, "byte")}`;
      this.watch.raise({ kind: "memory", message, cause: `overflow of ${name}` });
    }
  }
}

/**
 * The middle of the largest gap between the firmware's objects. That is often where the stack grows down and a heap
 * grows up, so both keep some room.
 */
function unusedRam(program: Program, ramSize: number): AddressRange {
  const [heap, heapEnd] = ["_heap", "_eheap"].map((name) => program.addressOfSymbol(name));
  const heapSize = program.addressOfSymbol("_min_heap_size") ?? (heapEnd ?? heap ?? 0) - (heap ?? 0);
  const limits = ["_splim", "_stack"].map((name) => ({ address: program.addressOfSymbol(name) ?? 0, size: 0 }));
  const used = [...program.objects(), ...program.codeRanges(), ...limits, { address: heap ?? 0, size: heapSize }]
    .map(({ address, size }) => ({ address: toPhysical(address | 0) >>> 0, size }))
    .filter(({ address }) => address < ramSize)
    .sort((first, second) => first.address - second.address);
  let gap = { address: 0, size: 0 };
  let end = 0;
  for (const { address, size } of [...used, { address: ramSize, size: 0 }]) {
    if (address - end > gap.size) gap = { address: end, size: address - end };
    end = Math.max(end, address + size);
  }
  return { address: gap.address + (gap.size >> 2), size: gap.size >> 1 };
}
