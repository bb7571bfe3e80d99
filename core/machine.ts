import { type Board, DEFAULT_BOARD } from "./board.js";
import type { DeviceClasses } from "./board-devices/device.js";
import { Chip, type Peripheral } from "./chip.js";
import type { Part } from "./devices/parts.js";
import { Engine } from "./execution/engine.js";
import type { FlashSegment } from "./image/segment.js";
import type { InputSource } from "./inputs/sources.js";
import { Layout } from "./memory/layout.js";
import type { Snapshot } from "./memory/state.js";
import { createPeripherals } from "./peripherals/create-peripherals.js";
import { programImage } from "./peripherals/flash/programmer.js";
import type { ResetCause } from "./signals.js";
import { NEVER, type Picoseconds } from "./time.js";

/** What the machine needs of an image. */
export interface Firmware {
  readonly part: Part;
  readonly segments: readonly FlashSegment[];
  /** Where to start after a reset, for an image without boot code. */
  readonly entry?: number | undefined;
}

/** A programmed chip on its board, powered on at time zero. */
export class Machine {
  readonly chip: Chip;
  /** Whether it compiles and skips idle loops changes nothing but the speed. */
  readonly engine: Engine;

  private readonly peripherals: readonly Peripheral[];
  private readonly entry: number | undefined;

  /** `deviceClasses` holds the user's own devices that the board names. */
  constructor(firmware: Firmware, board: Board = DEFAULT_BOARD, deviceClasses?: DeviceClasses) {
    this.chip = new Chip(firmware.part, board, deviceClasses);
    this.engine = new Engine(this.chip);
    this.entry = firmware.entry;
    programImage(this.chip, firmware.segments, firmware.entry);
    this.peripherals = createPeripherals(this.chip);
    this.start("power-on");
  }

  get time(): Picoseconds {
    return this.chip.scheduler.time;
  }

  get instructions(): number {
    return this.chip.scheduler.instructions;
  }

  /** Runs to the first instruction boundary at or after `time`. False if `stop` ended it. */
  runUntil(time: Picoseconds): boolean {
    const { scheduler } = this.chip;
    this.engine.isStopRequested = false;
    for (;;) {
      this.settle();
      if (this.engine.isStopRequested) return false;
      if (scheduler.time >= time) return true;
      if (this.isHalted) scheduler.waitUntil(Math.min(time, scheduler.nextDeadline));
      else this.engine.run(time);
    }
  }

  /** Executes one instruction, waiting up to `limit` for a halted CPU. False if `stop` ended it. */
  step(limit: Picoseconds = NEVER): boolean {
    const { scheduler } = this.chip;
    const start = scheduler.instructions;
    while (scheduler.instructions === start && this.time < limit) {
      const next = this.isHalted ? Math.min(scheduler.nextDeadline, limit) : this.time + 1;
      if (next === NEVER) break;
      if (!this.runUntil(next)) return false;
    }
    return true;
  }

  /** For listeners and hooks: ends the run after the current instruction, or before it if a hook asks. */
  stop(): void {
    this.engine.isStopRequested = true;
    this.chip.scheduler.endSlice();
  }

  /**
   * Calls `run` before each execution of the instruction at `address`, at any alias. A hook may change registers,
   * memory and the program counter; a passive one promises not to, and so lets an idle loop through it be skipped.
   * Returns the function that removes the hook.
   */
  hook(address: number, run: () => void, { isPassive = false }: { isPassive?: boolean } = {}): () => void {
    return this.engine.code.addHook(address, { run, isPassive });
  }

  get isHalted(): boolean {
    return this.engine.isHalted;
  }

  sources(): InputSource[] {
    const sources: InputSource[] = [];
    for (const peripheral of this.peripherals) if (peripheral.sources) sources.push(...peripheral.sources());
    return sources;
  }

  /** Snapshots hold neither the coverage nor the list of events. */
  snapshot(): Snapshot {
    return this.chip.state.snapshot();
  }

  restore(snapshot: Snapshot): void {
    this.chip.state.restore(snapshot);
    this.engine.afterRestore();
  }

  stateHash(): string {
    return this.chip.state.hash();
  }

  /** Does what is due between two instructions: timers and resets first, then an interrupt. */
  private settle(): void {
    const { chip } = this;
    do {
      const cause = chip.pendingReset;
      if (cause) this.reset(cause);
    } while (chip.scheduler.fireNext());
    if (chip.cpu.cp0.isInterruptDue && !this.isHalted) this.engine.takeInterrupt();
  }

  private reset(cause: ResetCause): void {
    const { state, scheduler, guards, part, signals } = this.chip;
    signals.reset.emit(cause);
    state.initialize("reset");
    scheduler.cancelAll("reset");
    if (cause === "power-on") {
      state.initialize("power");
      scheduler.cancelAll("power");
      state.pages.revert(Layout.ram, part.ramSize);
    }
    guards.clearReturnAddresses();
    this.start(cause);
  }

  private start(cause: ResetCause): void {
    for (const peripheral of this.peripherals) peripheral.afterReset?.(cause);
    if (this.entry !== undefined) this.chip.cpu.pc = this.entry;
  }
}
