// The accesses that compiled code carries out itself: those that cannot fail and that nobody has to hear of.

import { Reaches } from "../execution/site.js";
import {
  BOOT_FLASH_SIZE,
  KSEG0,
  KSEG1,
  LOWER_BOOT_ALIAS,
  PROGRAM_FLASH,
  SFR_SIZE,
  SFR_START,
} from "../memory/address-map.js";
import { Guard, Trips } from "../memory/guards.js";
import { Layout, MAX_PROGRAM_FLASH_SIZE, PAGE_SHIFT, QUAD_SHIFT } from "../memory/layout.js";
import { Local } from "./locals.js";
import type { Target, Way } from "./translation.js";
import { anyOf, constant, getLocal, i32, masked, setLocal, type Wasm } from "./wasm.js";

/** What an instruction does with its place in memory, wherever that is. */
export interface Access {
  /** The address must be a multiple of it. */
  readonly size: number;
  /** The place is `offset` bytes into the area that starts at byte `area` of the linear memory. */
  run(offset: Wasm, area: number): Wasm;
}

/** An access to the given offset into RAM. */
export type RamAccess = (offset: Wasm) => Way;

const WORD_SIZE = 4;
const UNCACHED_BIT = KSEG0 ^ KSEG1;
/** The part of the lower boot alias that a mask can test for; the last 16 KB are left to the interpreter. */
const BOOT_WINDOW = 2 ** Math.floor(Math.log2(BOOT_FLASH_SIZE));
const ADDRESS = getLocal(Local.address);
const SCRATCH = getLocal(Local.scratch);

/** Only the kinds of memory that the instruction has been seen to read get a test. */
export function loadWays(address: Wasm, load: Access, fromRam: RamAccess, reaches: number, target: Target): Way[] {
  const ways: Way[] = [];
  if (reaches & Reaches.ram || reaches === 0) ways.push(ramWay(address, load.size, [fromRam], target));
  if (reaches & Reaches.flash) ways.push(flashWay(address, load, PROGRAM_FLASH, target.part.flashSize, 0));
  if (reaches & Reaches.bootFlash) {
    ways.push(flashWay(address, load, LOWER_BOOT_ALIAS, BOOT_WINDOW, MAX_PROGRAM_FLASH_SIZE));
  }
  if (reaches & Reaches.register && load.size <= WORD_SIZE) ways.push(registerWay(address, load));
  return ways;
}

/** One access to RAM, or several to one word after the other. */
export function ramWay(address: Wasm, size: number, accesses: readonly RamAccess[], { part }: Target): Way {
  const last = i32.add(ADDRESS, constant(WORD_SIZE * (accesses.length - 1)));
  const parts = accesses.map((access, place) => access(i32.add(SCRATCH, constant(WORD_SIZE * place))));
  return {
    prepare: [setLocal(Local.address, address), setLocal(Local.scratch, offsetWithin(part.ramSize))],
    unless: anyOf(
      isOutside(ADDRESS, 0, part.ramSize, size),
      accesses.length > 1 ? isOutside(last, 0, part.ramSize, size) : undefined,
      ...parts.map(({ unless }) => unless),
    ),
    run: parts.map(({ run }) => run),
  };
}

export function loadFromRam(load: Access, takesReturnAddress: boolean): RamAccess {
  return (offset) => {
    const run = load.run(offset, Layout.ram);
    if (!takesReturnAddress) return { run };
    const word = i32.shrU(offset, constant(2));
    const unguarded = masked(i32.load8u(word, Layout.guards), ~Guard.returnAddress);
    return { unless: pageTraps(Layout.guards, word), run: [run, i32.store8(word, Layout.guards, unguarded)] };
  };
}

export function storeToRam(store: Access, trips: number): RamAccess {
  return (offset) => {
    const word = i32.shrU(offset, constant(2));
    const guards = i32.load8u(word, Layout.guards);
    const tripped =
      store.size > WORD_SIZE ? masked(i32.load16u(word, Layout.guards), trips | (trips << 8)) : masked(guards, trips);
    const guard = i32.store8(word, Layout.guards, i32.or(guards, constant(Guard.returnAddress)));
    return {
      unless: i32.or(pageTraps(Layout.ram, offset), tripped),
      run: [trips === Trips.savingReturnAddress ? guard : [], store.run(offset, Layout.ram)],
    };
  };
}

function flashWay(address: Wasm, load: Access, start: number, length: number, index: number): Way {
  const damage = i32.load8u(i32.shrU(SCRATCH, constant(QUAD_SHIFT)), Layout.flashDamage + (index >> QUAD_SHIFT));
  return {
    prepare: [setLocal(Local.address, address), setLocal(Local.scratch, offsetWithin(length))],
    unless: i32.or(isOutside(ADDRESS, start, length, load.size), damage),
    run: load.run(SCRATCH, Layout.flash + index),
  };
}

function registerWay(address: Wasm, load: Access): Way {
  const slot = i32.shl(i32.shrU(offsetWithin(SFR_SIZE), constant(2)), constant(1));
  return {
    prepare: [setLocal(Local.address, address), setLocal(Local.scratch, i32.load16u(slot, Layout.plainRegisters))],
    unless: i32.or(isOutside(ADDRESS, SFR_START, SFR_SIZE, load.size), i32.eqz(SCRATCH)),
    run: load.run(i32.or(i32.shl(SCRATCH, constant(2)), offsetWithin(WORD_SIZE)), Layout.chipCells),
  };
}

/** One mask tests the segment, the range and the alignment. `length` is a power of two. */
function isOutside(address: Wasm, start: number, length: number, size: number): Wasm {
  return masked(i32.xor(address, constant(KSEG0 | start)), (~UNCACHED_BIT & -length) | (size - 1));
}

function offsetWithin(length: number): Wasm {
  return masked(ADDRESS, length - 1);
}

function pageTraps(area: number, offset: Wasm): Wasm {
  return i32.load8u(i32.shrU(offset, constant(PAGE_SHIFT)), Layout.pageTraps + (area >> PAGE_SHIFT));
}
