import { Gpr, type Instruction } from "../../../core/cpu/instruction.js";
import type { Machine } from "../../../core/machine.js";
import { type Picoseconds, SECOND } from "../../../core/time.js";

/** One comparison, as made for one caller. */
interface Comparison {
  readonly pc: number;
  readonly firstSeenAt: Picoseconds;
  lastSeenAt: Picoseconds;
  /** The difference of its operands, modulo 2^32. */
  gap: number;
  /** The sum of the gap's changes, which is NaN once they have gone both ways. */
  travelled: number;
}

const FULL_TURN = 2 ** 32;
/** A wait that is longer is as good as for ever. It also tells a wait from the wrap of a tick counter. */
const LONGEST_WAIT = 24 * 3600 * SECOND;
const COMPARES_REGISTERS = ["slt", "sltu"];
const COMPARES_CONSTANT = ["slti", "sltiu"];
const TESTS_COPROCESSOR = /^bc1/;

/** Tells a long delay from a dead loop: in a delay, the operands of some comparison draw steadily closer. */
export class Countdowns {
  private readonly comparisons = new Map<string, Comparison>();
  private readonly visits = new Map<number, number>();

  constructor(private readonly machine: Machine) {}

  see({ flow, name, rs, rt, immediate }: Instruction, pc: number): void {
    const { registers } = this.machine.chip.cpu;
    if (flow === "branch" ? !TESTS_COPROCESSOR.test(name) : COMPARES_REGISTERS.includes(name)) {
      this.note(pc, registers[rs] - registers[rt]);
    } else if (COMPARES_CONSTANT.includes(name)) this.note(pc, registers[rs] - immediate);
  }

  /** Whether a branch has been seen often enough to tell if it counts down. */
  knows(pc: number): boolean {
    return (this.visits.get(pc) ?? 0) > 1;
  }

  /** Whether one of them, at its present pace, runs out after `time`. */
  outlast(time: Picoseconds, matters: (pc: number) => boolean): boolean {
    return [...this.comparisons.values()].some(({ pc, firstSeenAt, lastSeenAt, gap, travelled }) => {
      const distance = travelled < 0 ? gap : FULL_TURN - gap;
      const wait = (distance / Math.abs(travelled)) * (lastSeenAt - firstSeenAt);
      // A pace that is measured over few steps is rough.
      return wait < LONGEST_WAIT && lastSeenAt + 2 * wait > time && matters(pc);
    });
  }

  /** Keeps only the comparisons that have stood still, so that a later look shows those that move slowly. */
  forgetMoving(): void {
    for (const comparison of this.comparisons.values()) {
      if (comparison.travelled !== 0) comparison.travelled = Number.NaN;
    }
  }

  private note(pc: number, difference: number): void {
    const { time, chip } = this.machine;
    const gap = difference >>> 0;
    const key = `${pc} ${chip.cpu.registers[Gpr.ra]}`;
    const known = this.comparisons.get(key);
    this.visits.set(pc, (this.visits.get(pc) ?? 0) + 1);
    if (!known) this.comparisons.set(key, { pc, firstSeenAt: time, lastSeenAt: time, gap, travelled: 0 });
    else {
      const step = (gap - known.gap) | 0;
      known.travelled = step * known.travelled < 0 ? Number.NaN : known.travelled + step;
      known.gap = gap;
      known.lastSeenAt = time;
    }
  }
}
