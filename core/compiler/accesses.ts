// The loads and stores that compiled code carries out itself.

import { guardsTrippedBy } from "../cpu/cpu.js";
import { Gpr, type Instruction } from "../cpu/instruction.js";
import type { Site } from "../execution/site.js";
import { dspDisabled, fpuUnusable } from "./cells.js";
import { placeOfFloat } from "./fpu-transfers.js";
import { membersOf, read, setOf, write } from "./locals.js";
import { type Access, loadFromRam, loadWays, type RamAccess, ramWay, storeToRam } from "./memory-ways.js";
import type { Target, Translation, Way } from "./translation.js";
import {
  anyOf,
  type Binary,
  constant,
  i32,
  i64,
  type Load,
  masked,
  not,
  type Store,
  type Unary,
  type Wasm,
  ZERO,
} from "./wasm.js";

type Kind = (instruction: Instruction, target: Target) => Access;

function loading(size: number, load: Load): Kind {
  return ({ rd }) => ({ size, run: (offset, area) => write(rd, load(offset, area)) });
}

function storing(size: number, store: Store): Kind {
  return ({ rt }) => ({ size, run: (offset, area) => store(offset, area, read(rt)) });
}

function loadingFloat(size: number, { load, store }: { load: Load; store: Store }): Kind {
  return ({ fd }, target) => ({
    size,
    run: (offset, area) => store(ZERO, placeOfFloat(target, fd), load(offset, area)),
  });
}

function storingFloat(size: number, { load, store }: { load: Load; store: Store }): Kind {
  return ({ fs }, target) => ({
    size,
    run: (offset, area) => store(offset, area, load(ZERO, placeOfFloat(target, fs))),
  });
}

/** How far the two parts of an unaligned word move. Shifts count modulo 32. */
const rightDistance: Unary = (offset) => i32.shl(offset, constant(3));
const leftDistance: Unary = (offset) => rightDistance(not(offset));

function shiftInto(kept: Wasm, moved: Wasm, shift: Binary, distance: Wasm): Wasm {
  return i32.or(i32.and(kept, not(shift(constant(-1), distance))), shift(moved, distance));
}

function loadingPart(shift: Binary, distance: Unary): Kind {
  return ({ rd }) => ({
    size: 1,
    run: (offset, area) => write(rd, shiftInto(read(rd), i32.load(masked(offset, ~3), area), shift, distance(offset))),
  });
}

function storingPart(shift: Binary, distance: Unary): Kind {
  return ({ rt }) => ({
    size: 1,
    run: (offset, area) => {
      const word = masked(offset, ~3);
      return i32.store(word, area, shiftInto(i32.load(word, area), read(rt), shift, distance(offset)));
    },
  });
}

const LOADS: Readonly<Record<string, Kind>> = {
  lb: loading(1, i32.load8s),
  lbu: loading(1, i32.load8u),
  lh: loading(2, i32.load16s),
  lhu: loading(2, i32.load16u),
  lw: loading(4, i32.load),
  lwl: loadingPart(i32.shl, leftDistance),
  lwr: loadingPart(i32.shrU, rightDistance),
  lbux: loading(1, i32.load8u),
  lhx: loading(2, i32.load16s),
  lwx: loading(4, i32.load),
  lwxs: loading(4, i32.load),
  lwc1: loadingFloat(4, i32),
  ldc1: loadingFloat(8, i64),
  lwxc1: loadingFloat(4, i32),
  ldxc1: loadingFloat(8, i64),
};

const STORES: Readonly<Record<string, Kind>> = {
  sb: storing(1, i32.store8),
  sh: storing(2, i32.store16),
  sw: storing(4, i32.store),
  swl: storingPart(i32.shrU, leftDistance),
  swr: storingPart(i32.shl, rightDistance),
  swc1: storingFloat(4, i32),
  sdc1: storingFloat(8, i64),
  swxc1: storingFloat(4, i32),
  sdxc1: storingFloat(8, i64),
};

/** For an indexed access: how far its index is shifted. */
const INDEX_SHIFTS: Readonly<Record<string, number>> = {
  ...{ lbux: 0, lhx: 0, lwx: 0, lwxs: 2 },
  ...{ lwxc1: 0, ldxc1: 0, swxc1: 0, sdxc1: 0 },
};
const DSP_LOADS = new Set(["lbux", "lhx", "lwx"]);

export function translateAccess({ instruction, reaches }: Site, target: Target): Translation | undefined {
  const { name, rd, rs, rt } = instruction;
  const access = (LOADS[name] ?? STORES[name])?.(instruction, target);
  if (!access) return translateList(instruction, target);
  const address = addressOf(instruction);
  const ways =
    name in LOADS
      ? loadWays(address, access, fromRam(instruction, access), reaches, target)
      : [ramWay(address, access.size, [toRam(instruction, access)], target)];
  const unusable = unitUnusable(name, access, target);
  return {
    reads: setOf(rs, rt),
    writes: setOf(rd),
    ways: ways.map((way): Way => ({ ...way, unless: anyOf(way.unless, unusable) })),
  };
}

/** Loads and stores of several registers, as one `lw` or `sw` for each. */
function translateList(instruction: Instruction, target: Target): Translation | undefined {
  const { name, rs, registerList } = instruction;
  // A pair may begin with register zero, which is left to the interpreter.
  if (registerList === 0 || registerList & 1) return undefined;
  const waysOf = (access: (register: number) => RamAccess): Way[] => [
    ramWay(addressOf(instruction), 4, membersOf(registerList).map(access), target),
  ];
  if (name === "swm" || name === "swp") {
    const ways = waysOf((rt) => toRam({ ...instruction, rt }, STORES.sw({ ...instruction, rt }, target)));
    return { reads: setOf(rs) | registerList, writes: 0, ways };
  }
  if (name !== "lwm" && name !== "lwp") return undefined;
  const ways = waysOf((rd) => fromRam({ ...instruction, rd }, LOADS.lw({ ...instruction, rd }, target)));
  return { reads: setOf(rs), writes: registerList, ways };
}

function addressOf({ name, rs, rt, immediate }: Instruction): Wasm {
  const offset = name in INDEX_SHIFTS ? i32.shl(read(rt), constant(INDEX_SHIFTS[name])) : constant(immediate);
  return i32.add(read(rs), offset);
}

function fromRam({ rd, rs }: Instruction, load: Access): RamAccess {
  return loadFromRam(load, rd === Gpr.ra && rs === Gpr.sp && load.size === 4);
}

function toRam({ name, rs, rt }: Instruction, store: Access): RamAccess {
  return storeToRam(store, guardsTrippedBy(rs, name in INDEX_SHIFTS ? Gpr.zero : rt, store.size));
}

function unitUnusable(name: string, { size }: Access, target: Target): Wasm | undefined {
  if (name.endsWith("c1")) return fpuUnusable(target, size === 8);
  return DSP_LOADS.has(name) ? dspDisabled(target) : undefined;
}
