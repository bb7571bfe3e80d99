import type { Instruction } from "../core/cpu/instruction.js";
import { toPhysical } from "../core/memory/address-map.js";
import { QUAD_SIZE } from "../core/peripherals/flash/flash-array.js";
import type { FlashOperation } from "../core/signals.js";
import type { Picoseconds } from "../core/time.js";
import type { Case } from "../corpus/case.js";
import type { Executor } from "./executor.js";
import { listening } from "./observe.js";
import { isLocal } from "./stuck.js";

/** When something at an address was first used, counted from the case's origin. */
export interface Use {
  readonly at: Picoseconds;
  readonly address: number;
}

export interface BusUse {
  readonly at: Picoseconds;
  readonly unit: number;
}

/** The places and moments of one run at which a fault can matter. Each list is in the order of time. */
export interface FaultPoints {
  /** The quad words of flash that the CPU reads as data, by physical address. */
  readonly flashReads: readonly Use[];
  /** The words of RAM outside the current stack frame that the CPU reads, by physical address. */
  readonly ramReads: readonly Use[];
  readonly flashOperations: readonly (FlashOperation & Use)[];
  /** The first instruction after each jump or branch, once for the time after each event of the case. */
  readonly stretches: readonly Use[];
  /** Each write to an I2C module's transmit register. */
  readonly i2cBytes: readonly BusUse[];
  /** Each frame that a CAN module has sent, with the end of the frame before it, or zero. */
  readonly canFrames: readonly BusUse[];
  /** False if the run was too busy to be watched to its end. Flash operations are complete even then. */
  readonly isComplete: boolean;
}

const MAX_INSTRUCTIONS = 5e6;
/** How far into an operation its steps lie: before a cell changes, while they do, and when all have. */
const STEP_SHARES = [0.05, 0.2, 0.35, 0.5, 0.65, 0.8, 0.95];
const I2C_TRANSMIT_REGISTER = /^I2C(\d)TRN$/;

/** Runs the case, and watches up to `maxInstructions` of it. Those that an idle loop repeats do not count. */
export function findFaultPoints(executor: Executor, testCase: Case, maxInstructions = MAX_INSTRUCTIONS): FaultPoints {
  executor.start(testCase);
  const recorder = new Recorder(executor, testCase, maxInstructions);
  listening(recorder.listen(), () => executor.finish(testCase));
  return recorder.points;
}

/** The moments at which a reset leaves an operation in different states, the last of them right at its end. */
export function stepsOf({ at, duration }: FlashOperation & Use): Picoseconds[] {
  return [...STEP_SHARES.map((share) => at + Math.round(share * duration)), at + duration + 1];
}

class Recorder {
  readonly points = {
    flashReads: [] as Use[],
    ramReads: [] as Use[],
    flashOperations: [] as (FlashOperation & Use)[],
    stretches: [] as Use[],
    i2cBytes: [] as BusUse[],
    canFrames: [] as BusUse[],
    isComplete: true,
  };

  private readonly dataSeen = new Set<number>();
  private readonly codeSeen = new Set<number>();
  private costlyRemovers: (() => void)[] = [];
  private nextEvent = 0;
  private hasBranched = true;
  private lastFrameAt: Picoseconds = 0;

  constructor(
    private readonly executor: Executor,
    private readonly testCase: Case,
    private instructionsLeft: number,
  ) {}

  listen(): (() => void)[] {
    const { signals } = this.executor.machine.chip;
    this.costlyRemovers = [
      signals.instruction.listen((instruction, pc) => this.noteInstruction(instruction, pc)),
      signals.load.listen((address) => this.noteLoad(address)),
      signals.store.listen((address) => this.noteStore(address)),
    ];
    return [
      ...this.costlyRemovers,
      signals.flashStarted.listen((operation) => {
        if (this.now >= 0) this.points.flashOperations.push({ ...operation, at: this.now });
      }),
      signals.canSent.listen((unit) => {
        if (this.now < 0) return;
        this.points.canFrames.push({ unit, at: this.lastFrameAt });
        this.lastFrameAt = this.now + 1;
      }),
    ];
  }

  private get now(): Picoseconds {
    return this.executor.machine.time - this.executor.origin;
  }

  private noteInstruction({ flow }: Instruction, pc: number): void {
    if (this.hasBranched && !this.executor.machine.chip.cpu.isInDelaySlot) {
      const { events } = this.testCase;
      for (; this.nextEvent < events.length && events[this.nextEvent].at <= this.now; this.nextEvent++) {
        this.codeSeen.clear();
      }
      this.noteFirstUse(this.points.stretches, this.codeSeen, pc >>> 0);
      this.hasBranched = false;
    }
    this.hasBranched ||= flow !== "next";
    if (--this.instructionsLeft > 0) return;
    this.points.isComplete = false;
    for (const remove of this.costlyRemovers) remove();
  }

  private noteLoad(address: number): void {
    const { machine } = this.executor;
    const { cpu, bus, flash } = machine.chip;
    const physical = cpu.cp0.probe(address) ?? toPhysical(address);
    if (flash.indexOf(physical) >= 0) this.noteFirstUse(this.points.flashReads, this.dataSeen, physical & -QUAD_SIZE);
    else if (bus.isRam(physical) && !isLocal(machine, address)) {
      this.noteFirstUse(this.points.ramReads, this.dataSeen, physical & ~3);
    }
  }

  private noteStore(address: number): void {
    const { bus, registers } = this.executor.machine.chip;
    if (!bus.isRegister(toPhysical(address)) || this.now < 0) return;
    const unit = I2C_TRANSMIT_REGISTER.exec(registers.at(address)?.name ?? "")?.[1];
    if (unit) this.points.i2cBytes.push({ unit: Number(unit), at: this.now });
  }

  private noteFirstUse(uses: Use[], seen: Set<number>, address: number): void {
    if (seen.has(address) || this.now < 0) return;
    seen.add(address);
    uses.push({ address, at: this.now });
  }
}
