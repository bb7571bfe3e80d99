import { type Board, hasDevices } from "./board.js";
import type { DeviceClasses } from "./board-devices/device.js";
import { Clocks } from "./clock/clocks.js";
import { Scheduler } from "./clock/scheduler.js";
import type { Timer } from "./clock/timer.js";
import { Coverage } from "./coverage.js";
import { Cpu } from "./cpu/cpu.js";
import type { Part } from "./devices/parts.js";
import { Inputs } from "./inputs/inputs.js";
import type { InputSource } from "./inputs/sources.js";
import { Bus } from "./memory/bus.js";
import type { Word } from "./memory/cells.js";
import { Flash } from "./memory/flash.js";
import { Guards } from "./memory/guards.js";
import { BARE_MEMORY_SIZE, MEMORY_SIZE } from "./memory/layout.js";
import { Registers } from "./memory/registers.js";
import { State } from "./memory/state.js";
import { Notices } from "./notices.js";
import { InterruptController } from "./peripherals/interrupt-controller.js";
import { type ResetCause, Signals } from "./signals.js";

/**
 * A model of one module. It takes its cells, registers, timers and wires from the chip in its constructor, and has no
 * mutable field of its own: snapshots, resets and the state hash are then right by construction.
 */
export interface Peripheral {
  /** Follows each reset, and the first power-on. Cells have their initial values and timers are cancelled. */
  afterReset?(cause: ResetCause): void;
  /** The inputs that the firmware has set up. */
  sources?(): InputSource[];
}

/** From the weakest to the strongest: of two resets at one moment, the stronger happens. */
const RESET_CAUSES: readonly ResetCause[] = ["software", "deadman", "watchdog", "mclr", "brown-out", "power-on"];

/** What all peripherals share. */
export class Chip {
  readonly state = new State(hasDevices(this.board) ? MEMORY_SIZE : BARE_MEMORY_SIZE);
  readonly signals = new Signals();
  readonly scheduler = new Scheduler(this.state);
  readonly clocks = new Clocks(this.state, this.scheduler);
  readonly coverage = new Coverage(this.state);
  readonly notices = new Notices(this.coverage);
  readonly registers = new Registers(this.state, this.notices);
  readonly inputs = new Inputs(this.state, this.scheduler, this.clocks, this.notices);
  readonly guards = new Guards(this.state);
  /** The case's seed, for whatever is random in the real chip. */
  readonly seed: Word = this.state.word(0, "board");
  /** The time-outs of the watchdog and the deadman timer, each pending while its module is on. */
  readonly watchdogTimers: Timer[] = [];
  readonly flash: Flash;
  readonly bus: Bus;
  readonly cpu: Cpu;
  readonly interrupts: InterruptController;

  private readonly requestedReset: Word = this.state.word(-1);

  constructor(
    readonly part: Part,
    readonly board: Board,
    readonly deviceClasses: DeviceClasses = new Map(),
  ) {
    this.flash = new Flash(this.state, part);
    this.bus = new Bus(this.state, part.ramSize, this.flash, this.registers, this.signals);
    this.cpu = new Cpu(this);
    this.interrupts = new InterruptController(part.family, this.state, this.registers, this.clocks, this.cpu.cp0);
  }

  get pendingReset(): ResetCause | undefined {
    const strength = this.requestedReset.value;
    return strength < 0 ? undefined : RESET_CAUSES[strength];
  }

  /** The reset happens when the current instruction or timer is done. */
  requestReset(cause: ResetCause): void {
    this.requestedReset.value = Math.max(this.requestedReset.value, RESET_CAUSES.indexOf(cause));
    this.scheduler.endSlice();
  }
}
