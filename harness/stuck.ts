import { Gpr, type Instruction } from "../core/cpu/instruction.js";
import { vectorName } from "../core/devices/vectors.js";
import { hex } from "../core/hex.js";
import type { Program } from "../core/image/program.js";
import type { Machine } from "../core/machine.js";
import { toPhysical } from "../core/memory/address-map.js";
import { type Picoseconds, SECOND } from "../core/time.js";
import { type Limits, listening, observe } from "./observe.js";

/** Where a machine spends its time. */
export interface Stall {
  /** In a `storm`, a handler is entered again as soon as it returns. A `halted` CPU executes nothing. */
  readonly kind: "loop" | "storm" | "halted";
  /** The branch that closes the outermost loop, or the end of a storm's handler. */
  readonly pc: number;
  /** The interrupt of a storm; undefined for a storm of exceptions. */
  readonly vector: number | undefined;
  /** Every instruction of the loop and of what it calls, without the interrupts in between. */
  readonly code: ReadonlySet<number>;
  /** The addresses of the registers and variables that this code reads, the most read first. */
  readonly reads: readonly number[];
  /** What looking at it took. */
  readonly cost: Limits;
}

interface StallOptions {
  readonly limits?: Limits;
  /** Sees each instruction too, also those of interrupts. */
  readonly see?: (instruction: Instruction, pc: number) => void;
}

/** Of one instruction. */
interface Visits {
  count: number;
  callDepth: number;
  readonly isExit: boolean;
  /** Where it goes if it closes a loop. */
  readonly loopStart: number;
}

/** What runs at one depth of interrupt nesting. */
class Level {
  callDepth = 0;
  entries = 0;
  vector: number | undefined;
  readonly visits = new Map<number, Visits>();
  readonly reads = new Map<number, number>();
}

const LIMITS: Limits = { duration: 4 * SECOND, instructions: 300_000 };
const NO_LOOP = Number.MAX_SAFE_INTEGER;
const MAX_NAMED_READS = 3;
/** A load this close above the stack pointer reads a local variable. */
const FRAME_REACH = 1024;

/** Watches the machine for a while. It goes on running meanwhile, and may be stopped early. */
export function findStall(machine: Machine, { limits = LIMITS, see }: StallOptions = {}): Stall {
  const { signals, cpu, bus } = machine.chip;
  const start: Picoseconds = machine.time;
  const levels = new Map<number, Level>();
  let nesting = 0;
  let level = new Level();
  levels.set(nesting, level);
  const move = (step: number): void => {
    nesting += step;
    level = levels.get(nesting) ?? new Level();
    levels.set(nesting, level);
  };
  const enter = (vector?: number): void => {
    move(1);
    level.entries++;
    level.callDepth = 0;
    level.vector = vector;
  };
  const noteRead = (address: number): void => {
    const isData = !isLocal(machine, address) && machine.chip.flash.indexOf(toPhysical(address)) < 0;
    const place = bus.isRegister(toPhysical(address)) ? address & ~3 : address;
    if (isData) level.reads.set(place, (level.reads.get(place) ?? 0) + 1);
  };
  const removers = [
    signals.interrupt.listen(enter),
    signals.exception.listen(() => {
      // An instruction that fails again and again makes a storm, and no loop.
      level.visits.delete(cpu.pc);
      enter();
    }),
    signals.nmi.listen(() => enter()),
    signals.exceptionReturn.listen(() => move(-1)),
    signals.load.listen(noteRead),
  ];
  const instructions = listening(removers, () =>
    observe(machine, limits, (instruction, pc) => {
      visit(level, instruction, pc, cpu.isInDelaySlot);
      see?.(instruction, pc);
    }),
  );
  const outermostFirst = [...levels].sort(([first], [second]) => first - second).map(([, each]) => each);
  return { ...summarize(outermostFirst, cpu.pc), cost: { duration: machine.time - start, instructions } };
}

/** `stays in a loop, polling U2STA`, to follow "the firmware". */
export function describeStall(machine: Machine, program: Program, { kind, vector, reads }: Stall): string {
  if (kind === "halted") return machine.chip.cpu.cp0.waiting.value ? "sleeps, and nothing wakes it" : "has no clock";
  if (kind === "storm") {
    const cause =
      vector === undefined ? "an exception" : `the ${vectorName(machine.chip.part.family, vector)} interrupt`;
    return `takes ${cause} again as soon as its handler returns`;
  }
  const names = [...new Set(reads.map((address) => nameOfData(machine, program, address)))];
  const others = names.length > MAX_NAMED_READS ? " and more" : "";
  return `stays in a loop${names.length > 0 ? `, polling ${names.slice(0, MAX_NAMED_READS).join(", ")}${others}` : ""}`;
}

/** The register or variable at an address. */
export function nameOfData({ chip }: Machine, program: Program, address: number): string {
  const isRegister = chip.bus.isRegister(toPhysical(address));
  return (isRegister ? chip.registers.at(address) : program.objectAt(address))?.name ?? hex(address);
}

export function isLocal({ chip }: Machine, address: number): boolean {
  return (address - chip.cpu.registers[Gpr.sp]) >>> 0 < FRAME_REACH;
}

function visit(level: Level, { flow, name, rd, rs, target }: Instruction, pc: number, isInDelaySlot: boolean): void {
  const known = level.visits.get(pc);
  // A delay slot is no loop's head, and the depth has changed before it.
  const callDepth = isInDelaySlot ? Number.POSITIVE_INFINITY : level.callDepth;
  if (!known) {
    const goesBack = (flow === "branch" || flow === "jump") && rd === Gpr.zero && target <= pc;
    const loopStart = goesBack ? target : NO_LOOP;
    level.visits.set(pc, { count: 1, callDepth, isExit: name === "eret" || name === "iret", loopStart });
  } else {
    known.count++;
    known.callDepth = Math.min(known.callDepth, callDepth);
  }
  if (flow === "next") return;
  if (rd !== Gpr.zero) level.callDepth++;
  else if (flow === "indirect" && rs === Gpr.ra) level.callDepth--;
}

/** What ran only once was on its way into the loop. */
function summarize(outermostFirst: readonly Level[], presentPc: number): Omit<Stall, "cost"> {
  for (const { visits, entries, vector, reads } of outermostFirst) {
    const repeated = [...visits].filter(([, { count }]) => count > 1);
    if (repeated.length === 0) continue;
    repeated.sort(
      ([pc, first], [otherPc, second]) =>
        first.callDepth - second.callDepth || first.loopStart - second.loopStart || pc - otherPc,
    );
    const exit = entries > 1 ? repeated.find(([, { isExit }]) => isExit) : undefined;
    return {
      kind: exit ? "storm" : "loop",
      pc: (exit ?? repeated[0])[0],
      vector: exit && vector,
      code: new Set(visits.keys()),
      reads: [...reads]
        .filter(([, count]) => count > 1)
        .sort(([, first], [, second]) => second - first)
        .map(([address]) => address),
    };
  }
  return { kind: "halted", pc: presentPc, vector: undefined, code: new Set(), reads: [] };
}
