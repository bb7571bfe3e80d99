import { Gpr, type Instruction } from "../../../core/cpu/instruction.js";
import { hex } from "../../../core/hex.js";
import { toPhysical } from "../../../core/memory/address-map.js";
import { Guard, type Guards } from "../../../core/memory/guards.js";
import type { Watch } from "../detector.js";
import { endOf, lastWordOf, type MemoryObject } from "./globals.js";
import type { Objects } from "./objects.js";

/** Why a word is guarded: an object ends in it, or the first byte behind an object lies in it. */
const Side = { last: Guard.firstNote, behind: Guard.firstNote << 1 } as const;

/** What is remembered of the latest store to an object's last word. Objects share these records by their ends. */
const Field = { end: 0, pc: 1, ra: 2, lastTrips: 3, patience: 4, tripsSinceInput: 5, count: 6 } as const;
const RECORD_COUNT = 31;
/** After so many stores to its last word, an object is too busy to keep that guard. */
const MAX_LAST_TRIPS = 16;
/** After so many without any input, its end rests unguarded until the firmware takes some. */
const TRIPS_BEFORE_REST = 256;
/** So many stores to the neighbour may come between the last element and the next, as when the index lies there. */
const PATIENCE = 8;
/** In instructions, from one store of an unrolled loop to the next. */
const MAX_UNROLLED_DISTANCE = 32;
/** How far before a store the addition of its index is looked for, in bytes. */
const INDEXING_DISTANCE = 16;

/**
 * Suspects an overflow when the code that has written an object's last word goes on to write behind it. A word that is
 * often written by right gives up its guard until the word on the other side of the end is written.
 */
export class ObjectEnds {
  private readonly guards: Guards;
  private readonly registers: Int32Array;
  private readonly records: Int32Array;
  private readonly times: Float64Array;

  constructor(
    private readonly watch: Watch,
    private readonly objects: Objects,
  ) {
    const { state, guards, cpu, inputs } = watch.machine.chip;
    this.guards = guards;
    this.registers = cpu.registers;
    this.records = state.wordArray(RECORD_COUNT * Field.count, "observer");
    this.times = state.realArray(RECORD_COUNT, "observer");
    objects.created.listen((object) => {
      this.turn(Side.last, lastWordOf(object), true);
      this.turn(Side.behind, endOf(object), true);
      const at = this.recordOf(object);
      if (at >= 0) this.records.fill(0, at, at + Field.count);
    });
    inputs.taken.listen(() => {
      for (let at = 0; at < this.records.length; at += Field.count) this.wake(at);
    });
  }

  check(address: number, size: number): void {
    const word = address & ~3;
    const sides = this.guards.at(word);
    const instruction = this.watch.stacks.memory.instructionAt(this.watch.machine.chip.cpu.pc);
    const ending = this.objects.endingIn(word);
    const before = sides & Side.behind ? this.objects.endingIn(word - 4) : undefined;
    const isBefore = before !== undefined && endOf(before) === word;
    if (!instruction) return;
    if (isBefore) this.storeBehind(before, instruction);
    if (ending && address + size > endOf(ending)) this.storeBehind(ending, instruction);
    else if (ending) this.storeLast(ending, instruction);
    // The object has been freed, or was another program's.
    else this.turn(isBefore ? Side.last : Side.last | Side.behind, word, false);
  }

  private storeLast(object: MemoryObject, instruction: Instruction): void {
    const { records, registers } = this;
    const { machine } = this.watch;
    const at = slotOf(object) * Field.count;
    const isWalking = !this.isFixed(instruction) && this.baseOf(instruction) !== object.address;
    const trips = this.recordOf(object) < 0 ? 1 : records[at + Field.lastTrips] + 1;
    if (trips === 1) this.wake(at);
    records[at + Field.end] = endOf(object);
    records[at + Field.pc] = machine.chip.cpu.pc;
    records[at + Field.ra] = registers[Gpr.ra];
    records[at + Field.lastTrips] = Math.min(trips, MAX_LAST_TRIPS);
    records[at + Field.patience] = isWalking ? PATIENCE : 0;
    this.times[slotOf(object)] = machine.time;
    const rests = ++records[at + Field.tripsSinceInput] >= TRIPS_BEFORE_REST;
    this.turn(Side.behind, endOf(object), !rests);
    if (rests || !isWalking || trips >= MAX_LAST_TRIPS) this.turn(Side.last, lastWordOf(object), false);
  }

  private wake(at: number): void {
    const { records } = this;
    if (records[at + Field.tripsSinceInput] >= TRIPS_BEFORE_REST)
      this.turn(Side.last, records[at + Field.end] - 1, true);
    records[at + Field.tripsSinceInput] = 0;
  }

  private storeBehind(object: MemoryObject, store: Instruction): void {
    const at = this.recordOf(object);
    const isFixed = this.isFixed(store);
    if (!isFixed && ((at >= 0 && this.goesOn(object, at, store)) || this.isIndexed(object, store)))
      this.suspect(object, at);
    else if (at < 0 || !this.isPatient(at, isFixed)) this.turn(Side.behind, endOf(object), false);
    this.turn(Side.last, lastWordOf(object), true);
  }

  private isPatient(at: number, isFixed: boolean): boolean {
    const { records } = this;
    if (records[at + Field.patience] === 0 || (!isFixed && records[at + Field.lastTrips] >= MAX_LAST_TRIPS))
      return false;
    records[at + Field.patience]--;
    return true;
  }

  private goesOn(object: MemoryObject, at: number, store: Instruction): boolean {
    const { machine, places, stacks } = this.watch;
    const { cpu, scheduler } = machine.chip;
    const [lastPc, ra] = [this.records[at + Field.pc], this.registers[Gpr.ra]];
    if (!places.areInOneFunction(cpu.pc, lastPc)) return isTerminator(store) && places.isInLibraryRoutine(lastPc);
    // Two calls from different places fill two objects, one after the other.
    if (places.isInLibraryRoutine(cpu.pc)) return ra === this.records[at + Field.ra] || !places.isOwnCode(ra);
    const isUnrolled = machine.time - this.times[slotOf(object)] <= MAX_UNROLLED_DISTANCE * scheduler.instructionTime;
    const wasLaterMember = (stacks.memory.instructionAt(lastPc)?.immediate ?? 0) > 0;
    return cpu.pc === lastPc || isUnrolled || wasLaterMember || isTerminator(store);
  }

  /** Whether the address is the sum of the object's start and an index, as far as the registers still show. */
  private isIndexed(object: MemoryObject, store: Instruction): boolean {
    const { memory } = this.watch.stacks;
    const { pc } = this.watch.machine.chip.cpu;
    const step = pc & 1 ? 2 : 4;
    for (let back = step; back <= INDEXING_DISTANCE; back += step) {
      const sum = memory.instructionAt(pc - back);
      if (sum?.name !== "addu" || sum.rd !== store.rs) continue;
      const kept = this.registers[sum.rs === sum.rd ? sum.rt : sum.rs];
      return toPhysical(kept) === object.address || toPhysical(this.registers[store.rs] - kept) === object.address;
    }
    return false;
  }

  /** The base holds just the upper half of an address that the linker has filled in. */
  private isFixed({ rs, immediate }: Instruction): boolean {
    return immediate !== 0 && (this.registers[rs] & 0xffff) === 0;
  }

  private baseOf({ rs }: Instruction): number {
    return toPhysical(this.registers[rs]);
  }

  private suspect(object: MemoryObject, at: number): void {
    const { machine, places } = this.watch;
    const { pc } = machine.chip.cpu;
    const place = places.isInLibraryRoutine(pc) ? this.registers[Gpr.ra] : pc;
    const earlier = at < 0 ? machine.time : this.times[slotOf(object)];
    this.watch.suspect(`overflow of ${object.name ?? "a heap block"} at ${hex(place)}`, { earlier });
  }

  /** Where the object's record starts, or -1. */
  private recordOf(object: MemoryObject): number {
    const at = slotOf(object) * Field.count;
    return this.records[at + Field.end] === endOf(object) ? at : -1;
  }

  private turn(sides: number, address: number, on: boolean): void {
    const isStillNeeded = (this.guards.at(address) & (Side.last | Side.behind) & ~sides) !== 0;
    this.guards.turn(on || !isStillNeeded ? sides | Guard.pointerStore : sides, address, 1, on);
  }
}

export function isTerminator({ name, rt, immediate }: Instruction): boolean {
  return name === "sb" && rt === Gpr.zero && immediate === 0;
}

function slotOf(object: MemoryObject): number {
  return endOf(object) % RECORD_COUNT;
}
