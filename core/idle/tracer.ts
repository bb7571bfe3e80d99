import type { Chip } from "../chip.js";
import type { Ramp } from "../clock/clock.js";
import { Cause } from "../cpu/cp0/fields.js";
import { Gpr, type Instruction } from "../cpu/instruction.js";
import type { Site } from "../execution/site.js";
import { type AccessSize, BOOT_FLASH_1, isUnmapped, lanesOf, toPhysical } from "../memory/address-map.js";
import { CpuWord, Layout, QUAD_SHIFT } from "../memory/layout.js";
import type { Picoseconds } from "../time.js";
import type { ChipChanges } from "./chip-changes.js";
import { followComputation } from "./slopes.js";
import { type Drift, Turn } from "./turn.js";

/** The laps that a turn is expected to take, the slopes that it has, and its duration. */
export interface Guess {
  readonly laps?: number;
  readonly drifts?: ReadonlyMap<number, Drift>;
  /** Whether the drifts are steps that come from outside the loop, and not from its turns. */
  readonly areShifts?: boolean;
  readonly turnTime?: Picoseconds;
}

const SIGNED_LOADS = new Set(["lb", "lh", "lhx"]);
const LOADS = new Set([...SIGNED_LOADS, "lbu", "lhu", "lw", "lbux", "lwx", "lwxs"]);
const STORES = new Set(["sb", "sh", "sw"]);
/** They write `rd` without reading it, and touch no other general register or accumulator. */
const CP0_MOVES = new Set(["mfc0", "mtc0", "di", "ei"]);
const COUNT_REGISTER = 9;
const ALL_REGISTERS = -1;

/** Follows the instructions of one turn as the interpreter executes them, and keeps its `Turn` up to date. */
export class Tracer {
  readonly turn: Turn;
  /** Whether the turn has done more than compute, and read and write plain memory. */
  reachesIntoChip = false;
  /** Whether it has stored, or done something else that guards or hooks take note of. */
  isNoticed = false;
  /** The periods of the counters that it has read. */
  readonly counterPeriods: Picoseconds[] = [];
  /** The timers that it has started anew without reaching into the chip. */
  readonly restartedTimers: number[] = [];

  private readonly words: Int32Array;
  private current: Instruction | undefined;
  private isPlainAccess = false;
  /** The value of `scheduler.timeReads` that would mean that nothing has looked at the time unexplained. */
  private timeReads: number;
  private isTimeExplained = false;

  constructor(
    private readonly chip: Chip,
    private readonly changes: ChipChanges,
    private readonly guess: Guess,
  ) {
    this.words = chip.state.words;
    this.turn = new Turn(this.words, guess.drifts, guess.areShifts);
    this.timeReads = chip.scheduler.timeReads;
    // The mode decides what instructions do.
    this.turn.readSteady(chip.cpu.cp0.status.index);
  }

  beforeInstruction({ instruction, firstOffset, hooks }: Site): void {
    const { turn } = this;
    const { name, flow, rd, rs, rt, registerList, immediate, extra } = instruction;
    this.current = instruction;
    this.isPlainAccess = false;
    if (hooks) this.isNoticed = true;
    if (firstOffset < 0) this.reachIntoChip();

    if (flow === "jump" || flow === "indirect") {
      turn.readSteady(rs);
      if (flow === "indirect" && immediate !== 0) turn.write(Gpr.sp, turn.read(Gpr.sp));
      turn.write(rd, 0);
    } else if (followComputation(turn, instruction, this.words)) return;
    else if (LOADS.has(name) || STORES.has(name)) {
      this.isPlainAccess = true;
      turn.readSteady(rs);
      if (LOADS.has(name)) turn.readSteady(rt);
      if (!isUnmapped(this.words[rs] + immediate)) this.reachIntoChip();
    } else if (name === "mfc0" && immediate === COUNT_REGISTER && extra === 0) {
      turn.write(rd, this.followCounter(this.chip.cpu.cp0.coreTimer.ramp()));
    } else if (CP0_MOVES.has(name)) {
      this.followCp0Move(instruction);
      turn.readSteady(rt);
      turn.write(rd, 0);
    } else {
      this.useRegisters(name === "eret" ? ALL_REGISTERS : (1 << rd) | (1 << rs) | (1 << rt) | registerList);
    }
  }

  afterInstruction(): void {
    const { timeReads } = this.chip.scheduler;
    if (timeReads !== this.timeReads && !this.isTimeExplained) this.turn.giveUp();
    this.timeReads = timeReads;
    this.isTimeExplained = false;
  }

  /** An interrupt may switch to another set of registers. */
  beforeInterrupt(): void {
    this.useRegisters(ALL_REGISTERS);
  }

  /** The CPU is about to access a physical address. */
  access(address: number, size: AccessSize, isStore: boolean): void {
    const { turn, current, isPlainAccess } = this;
    if (!current) return;
    if (isStore || current.rd === Gpr.ra) this.isNoticed = true;
    const lanes = lanesOf(address, size);
    const slope = isStore ? this.followStore(address, size, lanes, current) : this.followLoad(address, size, lanes);
    if (!isPlainAccess && slope !== 0) turn.giveUp();
    if (!isPlainAccess || isStore) return;
    if (slope !== 0 && SIGNED_LOADS.has(current.name)) {
      turn.keepAbove(this.chip.bus.peek(address, size) ?? -1, slope, 8 * size - 1);
    }
    turn.write(current.rd, slope);
  }

  /** Reading a cell and changing Status depend on a few words only, unless an interrupt comes of it. */
  private followCp0Move({ name, immediate, extra }: Instruction): void {
    const { turn } = this;
    const { cpu, interrupts } = this.chip;
    const { status, cause } = cpu.cp0;
    const cell = name === "di" || name === "ei" ? status : cpu.cp0Registers.at(immediate, extra).cell;
    if (this.reachesIntoChip || !cell || (name !== "mfc0" && cell !== status)) this.reachIntoChip();
    else if (name === "mfc0") turn.readSteady(cell.index);
    else {
      turn.readSteady(interrupts.requestedPriority.index);
      turn.readSteady(cause.index, Cause.WP);
    }
  }

  private followStore(address: number, size: AccessSize, lanes: number, { rt }: Instruction): number {
    const { turn } = this;
    const { bus } = this.chip;
    const slope = this.isPlainAccess ? turn.read(rt) : 0;
    if (bus.isRam(address)) {
      if (size < 4) turn.keepAbove(this.words[rt], slope, 8 * size);
      turn.write((Layout.ram + address) >> 2, slope, lanes);
    } else if (bus.isRegister(address) && slope === 0) this.followRegisterStore(address, size, this.words[rt]);
    else turn.giveUp();
    return 0;
  }

  private followRegisterStore(address: number, size: AccessSize, value: number): void {
    const register = this.isPlainAccess && !this.reachesIntoChip ? this.chip.registers.at(address) : undefined;
    const timer = register?.restartedBy?.(address - toPhysical(register.address), size, value);
    if (register && timer) {
      this.turn.readSteady(register.index);
      if (!this.restartedTimers.includes(timer.index)) this.restartedTimers.push(timer.index);
    } else this.reachIntoChip();
  }

  private followLoad(address: number, size: AccessSize, lanes: number): number {
    const { turn } = this;
    const { bus, registers, state } = this.chip;
    const offset = bus.offsetOf(address);
    if (offset >= Layout.flash) {
      const damage = Layout.flashDamage + ((offset - Layout.flash) >> QUAD_SHIFT);
      turn.read(damage >> 2);
      if (state.bytes[damage] !== 0 || address >= BOOT_FLASH_1) this.reachIntoChip();
    }
    if (offset >= 0) {
      const slope = turn.read(offset >> 2, lanes);
      if (slope !== 0 && size < 4) turn.keepAbove(bus.peek(address, size) ?? 0, slope, 8 * size);
      return slope;
    }

    const register = bus.isRegister(address) ? registers.at(address) : undefined;
    if (register && !register.onRead) {
      if (!this.reachesIntoChip) turn.readSteady(register.index, lanes);
      return 0;
    }
    if (register?.ramp && size === 4 && this.isPlainAccess) return this.followCounter(register.ramp());
    this.reachIntoChip();
    return 0;
  }

  /** A counter that does not advance by whole steps in each turn is followed only up to its next step. */
  private followCounter(ramp: Ramp | undefined): number {
    const { turnTime } = this.guess;
    this.counterPeriods.push(ramp?.period ?? 1);
    this.isTimeExplained = ramp !== undefined;
    if (!ramp || turnTime === undefined) return 0;
    if (turnTime % ramp.period === 0) {
      this.turn.keepWithin(0, turnTime / ramp.period, 0, ramp.stepsLeft);
      return turnTime / ramp.period;
    }
    this.turn.keepWithin(this.chip.scheduler.time, turnTime, 0, ramp.nextAt - 1);
    return 0;
  }

  /** Of an instruction without a rule, it is only known which registers it may touch. */
  private useRegisters(mask: number): void {
    this.reachIntoChip();
    for (let index = 1; index < CpuWord.pc; index++) {
      if (index >= CpuWord.lo || mask & (1 << index)) this.turn.readSteady(index);
    }
  }

  private reachIntoChip(): void {
    if (!this.reachesIntoChip) this.changes.remember();
    this.reachesIntoChip = true;
  }
}
