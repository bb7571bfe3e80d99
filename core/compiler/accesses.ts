// Loads and stores that compiled code carries out itself: those that cannot fail and that nobody has to hear of.

import { guardsTrippedBy } from "../cpu/cpu.js";
import { Gpr, type Instruction } from "../cpu/instruction.js";
import { Reaches, type Site } from "../execution/site.js";
import {
  type AccessSize,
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
import { Local, membersOf, read, setOf, write } from "./locals.js";
import type { Target, Translation, Way } from "./translation.js";
import { constant, getLocal, i32, type Load, type Store, setLocal, type Wasm } from "./wasm.js";

interface LoadKind {
  readonly size: AccessSize;
  readonly load: Load;
  /** For an indexed load: how far its index is shifted. */
  readonly indexShift?: number;
  readonly isDsp?: boolean;
}

const LOADS: Readonly<Record<string, LoadKind>> = {
  lb: { size: 1, load: i32.load8s },
  lbu: { size: 1, load: i32.load8u },
  lh: { size: 2, load: i32.load16s },
  lhu: { size: 2, load: i32.load16u },
  lw: { size: 4, load: i32.load },
  lbux: { size: 1, load: i32.load8u, indexShift: 0, isDsp: true },
  lhx: { size: 2, load: i32.load16s, indexShift: 0, isDsp: true },
  lwx: { size: 4, load: i32.load, indexShift: 0, isDsp: true },
  lwxs: { size: 4, load: i32.load, indexShift: 2 },
};

const STORES: Readonly<Record<string, { readonly size: AccessSize; readonly store: Store }>> = {
  sb: { size: 1, store: i32.store8 },
  sh: { size: 2, store: i32.store16 },
  sw: { size: 4, store: i32.store },
};

const UNCACHED_BIT = KSEG0 ^ KSEG1;
/** The part of the lower boot alias that a mask can test for; the last 16 KB are left to the interpreter. */
const BOOT_WINDOW = 2 ** Math.floor(Math.log2(BOOT_FLASH_SIZE));
const ADDRESS = getLocal(Local.address);
const SCRATCH = getLocal(Local.scratch);

export function translateAccess(site: Site, target: Target): Translation | undefined {
  const { instruction } = site;
  const { name, rd, rs, rt, registerList } = instruction;
  if (name in LOADS) return { reads: setOf(rs, rt), writes: setOf(rd), ways: loadWays(site, LOADS[name], target) };
  if (name in STORES) {
    const { size, store } = STORES[name];
    const ways = [ramWay(instruction, [rt], target, (offset) => storeToRam(offset, rs, rt, size, store), size)];
    return { reads: setOf(rs, rt), writes: 0, ways };
  }
  // A pair may begin with register zero, which is left to the interpreter.
  const list = registerList & 1 ? [] : membersOf(registerList);
  if ((name === "swm" || name === "swp") && list.length > 0) {
    const way = ramWay(instruction, list, target, (offset, source) => storeToRam(offset, rs, source, 4, i32.store), 4);
    return { reads: setOf(rs, ...list), writes: 0, ways: [way] };
  }
  if ((name === "lwm" || name === "lwp") && list.length > 0) {
    const way = ramWay(instruction, list, target, (offset, each) => loadFromRam(offset, rs, each, LOADS.lw), 4);
    return { reads: setOf(rs), writes: setOf(...list), ways: [way] };
  }
  return undefined;
}

/** Only the kinds of memory that the instruction has been seen to read get a test. */
function loadWays({ instruction, reaches }: Site, kind: LoadKind, target: Target): Way[] {
  const { rd, rs } = instruction;
  const ways: Way[] = [];
  if (reaches & Reaches.ram || reaches === 0) {
    ways.push(ramWay(instruction, [rd], target, (offset) => loadFromRam(offset, rs, rd, kind), kind.size));
  }
  if (reaches & Reaches.flash) ways.push(flashWay(instruction, kind, PROGRAM_FLASH, target.flashSize, 0));
  if (reaches & Reaches.bootFlash) {
    ways.push(flashWay(instruction, kind, LOWER_BOOT_ALIAS, BOOT_WINDOW, MAX_PROGRAM_FLASH_SIZE));
  }
  if (reaches & Reaches.register) ways.push(registerWay(instruction, kind));
  return kind.isDsp ? ways.map((way) => ({ ...way, unless: anyOf([way.unless, target.dspDisabled]) })) : ways;
}

function computeAddress({ name, rs, rt, immediate }: Instruction): Wasm {
  const indexShift = LOADS[name]?.indexShift;
  const offset = indexShift === undefined ? constant(immediate) : i32.shl(read(rt), constant(indexShift));
  return setLocal(Local.address, i32.add(read(rs), offset));
}

/** One mask tests the segment, the range and the alignment. `length` is a power of two. */
function isOutside(address: Wasm, start: number, length: number, size: AccessSize): Wasm {
  return i32.and(i32.xor(address, constant(KSEG0 | start)), constant((~UNCACHED_BIT & -length) | (size - 1)));
}

function offsetWithin(length: number): Wasm {
  return i32.and(ADDRESS, constant(length - 1));
}

function anyOf(conditions: readonly (Wasm | undefined)[]): Wasm {
  return conditions.filter((each) => each !== undefined).reduce((all, each) => i32.or(all, each));
}

/** An access to one word of RAM, or to one word after the other for each of several registers. */
function ramWay(
  instruction: Instruction,
  registers: readonly number[],
  { ramSize }: Target,
  access: (offset: Wasm, register: number) => Way,
  size: AccessSize,
): Way {
  const span = constant(4 * (registers.length - 1));
  const parts = registers.map((register, place) => access(i32.add(SCRATCH, constant(4 * place)), register));
  return {
    prepare: [computeAddress(instruction), setLocal(Local.scratch, offsetWithin(ramSize))],
    unless: anyOf([
      isOutside(ADDRESS, 0, ramSize, size),
      registers.length > 1 ? isOutside(i32.add(ADDRESS, span), 0, ramSize, size) : undefined,
      ...parts.map((part) => part.unless),
    ]),
    run: parts.map((part) => part.run),
  };
}

function pageTraps(area: number, offset: Wasm): Wasm {
  return i32.load8u(i32.shrU(offset, constant(PAGE_SHIFT)), Layout.pageTraps + (area >> PAGE_SHIFT));
}

function loadFromRam(offset: Wasm, base: number, destination: number, { size, load }: LoadKind): Way {
  const run = write(destination, load(offset, Layout.ram));
  if (destination !== Gpr.ra || base !== Gpr.sp || size !== 4) return { run };
  const word = i32.shrU(offset, constant(2));
  const unguarded = i32.and(i32.load8u(word, Layout.guards), constant(~Guard.returnAddress));
  return { unless: pageTraps(Layout.guards, word), run: [run, i32.store8(word, Layout.guards, unguarded)] };
}

function storeToRam(offset: Wasm, base: number, source: number, size: AccessSize, store: Store): Way {
  const trips = guardsTrippedBy(base, source, size);
  const word = i32.shrU(offset, constant(2));
  const guards = i32.load8u(word, Layout.guards);
  const guard = i32.store8(word, Layout.guards, i32.or(guards, constant(Guard.returnAddress)));
  return {
    unless: i32.or(pageTraps(Layout.ram, offset), i32.and(guards, constant(trips))),
    run: [trips === Trips.savingReturnAddress ? guard : [], store(offset, Layout.ram, read(source))],
  };
}

function flashWay(instruction: Instruction, kind: LoadKind, start: number, length: number, index: number): Way {
  const damage = i32.load8u(i32.shrU(SCRATCH, constant(QUAD_SHIFT)), Layout.flashDamage + (index >> QUAD_SHIFT));
  return {
    prepare: [computeAddress(instruction), setLocal(Local.scratch, offsetWithin(length))],
    unless: i32.or(isOutside(ADDRESS, start, length, kind.size), damage),
    run: write(instruction.rd, kind.load(SCRATCH, Layout.flash + index)),
  };
}

function registerWay(instruction: Instruction, { size, load }: LoadKind): Way {
  const slot = i32.shl(i32.shrU(offsetWithin(SFR_SIZE), constant(2)), constant(1));
  return {
    prepare: [computeAddress(instruction), setLocal(Local.scratch, i32.load16u(slot, Layout.plainRegisters))],
    unless: i32.or(isOutside(ADDRESS, SFR_START, SFR_SIZE, size), i32.eqz(SCRATCH)),
    run: write(instruction.rd, load(i32.or(i32.shl(SCRATCH, constant(2)), offsetWithin(4)), 0)),
  };
}
