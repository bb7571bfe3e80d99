import { Gpr } from "../../../core/cpu/instruction.js";
import type { AddressRange } from "../../../core/image/addresses.js";
import type { Program } from "../../../core/image/program.js";
import { toPhysical } from "../../../core/memory/address-map.js";
import type { Word } from "../../../core/memory/cells.js";
import { Layout, MAX_RAM_SIZE } from "../../../core/memory/layout.js";
import { Signal } from "../../../core/signal.js";
import type { Watch } from "../detector.js";
import { routinesNamed, watchRoutine } from "../routines.js";

/** The registers that hold the block that a routine releases, and the factors of the size that it allocates. */
interface Allocator {
  readonly releases?: number;
  readonly size?: readonly number[];
}

const ALLOCATORS: Readonly<Record<string, Allocator>> = {
  malloc: { size: [Gpr.a0] },
  calloc: { size: [Gpr.a0, Gpr.a1] },
  realloc: { releases: Gpr.a0, size: [Gpr.a1] },
  free: { releases: Gpr.a0 },
  _malloc_r: { size: [Gpr.a1] },
  _calloc_r: { size: [Gpr.a1, Gpr.a2] },
  _realloc_r: { releases: Gpr.a1, size: [Gpr.a2] },
  _free_r: { releases: Gpr.a1 },
  pvPortMalloc: { size: [Gpr.a0] },
  pvPortCalloc: { size: [Gpr.a0, Gpr.a1] },
  vPortFree: { releases: Gpr.a0 },
};

/** A note holds a block's size above these flags, at the block's first word and at its last. */
const Note = { isFirst: 1, isLast: 2, sizeShift: 2 } as const;

/** The blocks that the firmware's allocators have handed out, by physical address. */
export class Heap {
  /** The allocator has just returned the block in `v0`. */
  readonly allocated = new Signal<[block: AddressRange]>();

  private readonly notes: Int32Array;
  private readonly routines = new Set<number>();
  /** The hooks stay through restores. That changes nothing, since they act only on the call in the cells. */
  private readonly hookedReturns = new Set<number>();
  /** The latest call that has not returned. The block of one that it has preempted goes unwatched. */
  private readonly callReturn: Word;
  private readonly callSp: Word;
  private readonly callSize: Word;

  constructor(
    private readonly watch: Watch,
    programs: readonly Program[],
  ) {
    const { state } = watch.machine.chip;
    this.notes = state.words.subarray(Layout.heapNotes / 4, (Layout.heapNotes + MAX_RAM_SIZE) / 4);
    this.callReturn = state.word(0, "observer");
    this.callSp = state.word(0, "observer");
    this.callSize = state.word(0, "observer");
    for (const [name, allocator] of Object.entries(ALLOCATORS)) {
      for (const address of routinesNamed(programs, name)) {
        this.routines.add(address);
        watchRoutine(watch, address, () => this.enter(allocator));
      }
    }
  }

  clear(): void {
    this.callReturn.value = 0;
    if (this.routines.size > 0) this.watch.machine.chip.state.pages.revert(Layout.heapNotes, MAX_RAM_SIZE);
  }

  blockEndingIn(word: number): AddressRange | undefined {
    const note = this.notes[word >> 2];
    const size = note >> Note.sizeShift;
    return note & Note.isLast ? { address: word - ((size - 1) & ~3), size } : undefined;
  }

  blockAt(address: number): AddressRange | undefined {
    let index = this.routines.size === 0 ? -1 : address >> 2;
    while (index >= 0 && this.notes[index] === 0) index--;
    if (index < 0) return undefined;
    const block = this.blockEndingIn(4 * index) ?? { address: 4 * index, size: this.notes[index] >> Note.sizeShift };
    return address < block.address + block.size ? block : undefined;
  }

  /** An allocator works outside the blocks by right. */
  isInAllocator(pc: number): boolean {
    return this.routines.has(this.watch.target.image.program.functionAt(pc)?.address ?? -1);
  }

  private enter({ releases, size }: Allocator): void {
    const { machine } = this.watch;
    const { registers } = machine.chip.cpu;
    if (releases !== undefined) this.release(toPhysical(registers[releases]));
    if (!size) return;
    const returnAddress = registers[Gpr.ra];
    this.callReturn.value = returnAddress;
    this.callSp.value = registers[Gpr.sp];
    this.callSize.value = Math.min(
      size.reduce((product, each) => product * (registers[each] >>> 0), 1),
      MAX_RAM_SIZE,
    );
    if (this.hookedReturns.has(returnAddress)) return;
    this.hookedReturns.add(returnAddress);
    machine.hook(returnAddress, () => this.leave(), { isPassive: true });
  }

  private leave(): void {
    const { cpu, bus } = this.watch.machine.chip;
    if (cpu.pc !== this.callReturn.value || cpu.registers[Gpr.sp] !== this.callSp.value) return;
    this.callReturn.value = 0;
    const pointer = cpu.registers[Gpr.v0];
    const [address, size] = [toPhysical(pointer), this.callSize.value];
    if (pointer === 0 || address & 3 || size === 0 || !bus.isRam(address) || !bus.isRam(address + size)) return;
    const last = (address + size - 1) & ~3;
    for (let word = address; word <= last; word += 4)
      if (this.notes[word >> 2] !== 0) this.release(this.blockEndingIn(word)?.address ?? word);
    this.write(address, (size << Note.sizeShift) | Note.isFirst);
    this.write(last, (size << Note.sizeShift) | Note.isLast | (last === address ? Note.isFirst : 0));
    this.allocated.emit({ address, size });
  }

  private release(address: number): void {
    const note = this.notes[address >> 2];
    if (!(note & Note.isFirst)) return;
    this.write(address, 0);
    this.write(address + (note >> Note.sizeShift) - 1, 0);
  }

  private write(address: number, note: number): void {
    this.watch.machine.chip.state.pages.touch(Layout.heapNotes + address);
    this.notes[address >> 2] = note;
  }
}
