import type { AccessSize } from "../memory/address-map.js";
import type { Bus } from "../memory/bus.js";
import type { Flag, Word } from "../memory/cells.js";
import { Guard, type Guards, Trips } from "../memory/guards.js";
import { CpuWord } from "../memory/layout.js";
import type { Signals } from "../signals.js";
import { runPrologue } from "./cp0/automated-prologue.js";
import { Cp0Registers } from "./cp0/registers.js";
import { Cp0, type Cp0Surroundings } from "./cp0.js";
import { CpuException, ExceptionCode } from "./exception.js";
import { Calculator } from "./fpu/calculator.js";
import { Fpu } from "./fpu/fpu.js";
import { Gpr, type Instruction } from "./instruction.js";

export interface CpuSurroundings extends Cp0Surroundings {
  readonly guards: Guards;
}

/** Carries out an instruction. For a branch, the result tells whether it is taken. */
export type Execute = (cpu: Cpu, instruction: Instruction) => unknown;

export interface ExecutableInstruction extends Instruction {
  readonly execute: Execute;
}

/** The guards that a store relative to register `base` trips when it stores register `source`. */
export function guardsTrippedBy(base: number, source: number, size: number): number {
  if (base === Gpr.sp) return source === Gpr.ra && size === 4 ? Trips.savingReturnAddress : Trips.viaStackPointer;
  return base === Gpr.gp ? Trips.viaGlobalPointer : Trips.viaPointer;
}

/** The registers and memory accesses that instructions work with. */
export class Cpu {
  /** The current set of general registers, then the accumulators (see `CpuWord`). */
  readonly registers: Int32Array;
  readonly cp0: Cp0;
  readonly cp0Registers: Cp0Registers;
  readonly fpu: Fpu;
  readonly calculator: Calculator;
  readonly dspControl: Word;
  /** Set while the CPU waits for the flash controller to let it fetch. */
  readonly stalled: Flag;
  readonly signals: Signals;
  /** Where the current instruction goes on. It means nothing between instructions. */
  nextPc = 0;
  /** While set, sees the physical address of every access before it is made. */
  accessProbe: ((address: number, size: AccessSize, isStore: boolean) => void) | undefined;

  private readonly bus: Bus;
  private readonly guards: Guards;

  constructor(surroundings: CpuSurroundings) {
    this.registers = surroundings.state.words.subarray(0, CpuWord.count);
    this.bus = surroundings.bus;
    this.guards = surroundings.guards;
    this.signals = surroundings.signals;
    this.stalled = surroundings.state.flag();
    this.cp0 = new Cp0(surroundings);
    this.cp0Registers = new Cp0Registers(this.cp0, surroundings);
    this.cp0.interruptEntered.listen(() => runPrologue(this));
    this.fpu = new Fpu(surroundings.state, this.cp0.status);
    this.calculator = new Calculator(this.fpu);
    this.dspControl = surroundings.state.word();
  }

  /** Signed. Bit 0 is set in microMIPS code. */
  get pc(): number {
    return this.registers[CpuWord.pc];
  }

  set pc(pc: number) {
    this.registers[CpuWord.pc] = pc;
  }

  get isInDelaySlot(): boolean {
    return this.registers[CpuWord.branchSize] !== 0;
  }

  /** Where execution goes on once a delay slot, if there is one, is over. */
  get destination(): number {
    return this.registers[this.isInDelaySlot ? CpuWord.branchTarget : CpuWord.pc];
  }

  /** Zero-extended. `base` and `destination` are the registers that the instruction names. */
  load(address: number, size: AccessSize, base: number, destination: number): number {
    if (address & (size - 1)) throw new CpuException(ExceptionCode.addressLoad, address);
    const physical = this.cp0.translate(address, "load");
    this.accessProbe?.(physical, size, false);
    const value = this.bus.read(physical, size);
    if (value === undefined) throw new CpuException(ExceptionCode.busData, address);
    if (destination === Gpr.ra && base === Gpr.sp && size === 4 && this.bus.isRam(physical)) {
      this.guards.turn(Guard.returnAddress, physical, size, false);
    }
    if (this.signals.load.hasListeners) this.signals.load.emit(address, size, value);
    return value;
  }

  /** `base` and `source` are the registers that the instruction names. */
  store(address: number, size: AccessSize, value: number, base: number, source: number): void {
    if (address & (size - 1)) throw new CpuException(ExceptionCode.addressStore, address);
    const physical = this.cp0.translate(address, "store");
    this.accessProbe?.(physical, size, true);
    if (this.signals.store.hasListeners) this.signals.store.emit(address, size, value);
    if (this.bus.isRam(physical)) {
      const trips = guardsTrippedBy(base, source, size);
      const tripped = this.guards.at(physical) & trips;
      if (tripped !== 0) this.signals.guardedStore.emit(address, size, value, tripped);
      const isSaving = trips === Trips.savingReturnAddress;
      if (isSaving || tripped & Guard.returnAddress) this.guards.turn(Guard.returnAddress, physical, size, isSaving);
    }
    if (!this.bus.write(physical, size, value)) throw new CpuException(ExceptionCode.busData, address);
  }
}
