// What interrupt prologues and critical sections do to CP0. Compiled code runs only in kernel mode.

import { Cause, SrsCtl, Status } from "../cpu/cp0/fields.js";
import { STATUS_CLEARABLE } from "../cpu/cp0/registers.js";
import { SET_COUNT, SET_SIZE } from "../cpu/cp0/shadow-sets.js";
import type { Instruction } from "../cpu/instruction.js";
import { fieldOf, getCell, setBits, setCell } from "./cells.js";
import { Local, read, setOf, write } from "./locals.js";
import type { Target, Translation, Way } from "./translation.js";
import { anyOf, constant, getLocal, i32, masked, select, setLocal, type Wasm, when, ZERO } from "./wasm.js";

const SCRATCH = getLocal(Local.scratch);

const WAYS: Readonly<Record<string, (instruction: Instruction, target: Target) => Way | undefined>> = {
  mfc0: ({ rd, immediate, extra }, { cpu }) => {
    const { cell } = cpu.cp0Registers.at(immediate, extra);
    return cell && { run: write(rd, getCell(cell)) };
  },
  mtc0: ({ rt, immediate, extra }, target) => {
    const { cp0, cp0Registers } = target.cpu;
    const { cell, writable } = cp0Registers.at(immediate, extra);
    if (cell !== cp0.status)
      return cell && writable !== undefined ? { run: setBits(cell, writable, read(rt)) } : undefined;
    const kept = i32.or(constant(cp0Registers.statusWritable), masked(getCell(cell), STATUS_CLEARABLE));
    return changeStatus(i32.and(read(rt), kept), [], target);
  },
  di: ({ rd }, { cpu: { cp0 } }) => ({ run: [write(rd, getCell(cp0.status)), setBits(cp0.status, Status.IE, ZERO)] }),
  ei: ({ rd }, target) => {
    const status = getCell(target.cpu.cp0.status);
    return changeStatus(i32.or(status, constant(Status.IE)), write(rd, status), target);
  },
};

export function translatePrivileged(instruction: Instruction, target: Target): Translation | undefined {
  const { name, rd, rt } = instruction;
  if (name === "rdpgpr" || name === "wrpgpr") return translateShadowMove(instruction, target);
  const way = WAYS[name]?.(instruction, target);
  return way && { reads: setOf(rt), writes: setOf(rd), ways: [way] };
}

/** The interpreter must make a change that may let an interrupt in, or lead to user mode. */
function changeStatus(value: Wasm, before: Wasm, { cpu: { cp0 }, interrupts }: Target): Way {
  const isRequestAboveLevel = i32.gtS(getCell(interrupts.requestedPriority), fieldOf(SCRATCH, Status.IPL));
  const isWaiting = i32.or(
    masked(getCell(cp0.cause), Cause.WP),
    i32.and(fieldOf(SCRATCH, Status.IE), isRequestAboveLevel),
  );
  return {
    prepare: setLocal(Local.scratch, value),
    unless: anyOf(masked(SCRATCH, Status.UM), select(masked(SCRATCH, Status.EXL | Status.ERL), ZERO, isWaiting)),
    run: [before, setCell(cp0.status, SCRATCH)],
  };
}

function translateShadowMove({ name, rd, rt, extra: shadowed }: Instruction, { cpu }: Target): Translation {
  const { srsCtl, parked } = cpu.cp0.shadowSets;
  const prepare = setLocal(Local.scratch, masked(fieldOf(getCell(srsCtl), SrsCtl.PSS), SET_COUNT - 1));
  const isParked = i32.ne(SCRATCH, fieldOf(getCell(srsCtl), SrsCtl.CSS));
  const set = i32.mul(SCRATCH, constant(4 * SET_SIZE));
  const place = parked.byteOffset + 4 * shadowed;
  if (name === "rdpgpr") {
    const run = write(rd, select(isParked, i32.load(set, place), read(shadowed)));
    return { reads: setOf(shadowed), writes: setOf(rd), ways: [{ prepare, run }] };
  }
  const run = [
    shadowed === 0 ? [] : when(isParked, i32.store(set, place, read(rt))),
    write(shadowed, select(isParked, read(shadowed), read(rt))),
  ];
  return { reads: setOf(rt, shadowed), writes: setOf(shadowed), ways: [{ prepare, run }] };
}
