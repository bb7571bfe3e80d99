import type { Family } from "../../devices/parts.js";
import { CpuWord, Layout } from "../../memory/layout.js";
import type { Snapshot } from "../../memory/state.js";
import { Bench, segmentOf } from "../../testing/bench.js";
import { MICROSECOND } from "../../time.js";
import type { Cp0 } from "../cp0.js";
import type { Isa } from "../table/encoding.js";
import { emit, type Letters } from "./samples.js";

/** Addresses, signed like the registers that hold them. At `ELSEWHERE` and at each vector the CPU spins. */
export const CODE = 0x80002000 | 0;
export const DATA = 0x80004000 | 0;
export const ELSEWHERE = 0x80003000 | 0;
export const Vector = { refill: 0x80000000 | 0, general: 0x80000180 | 0, interrupt: 0x80000200 | 0 } as const;

/** The number and select of CP0 registers. */
export const Register = {
  Index: [0, 0],
  Random: [1, 0],
  EntryLo0: [2, 0],
  EntryLo1: [3, 0],
  Context: [4, 0],
  UserLocal: [4, 2],
  PageMask: [5, 0],
  PageGrain: [5, 1],
  Wired: [6, 0],
  HWREna: [7, 0],
  BadVAddr: [8, 0],
  BadInstr: [8, 1],
  BadInstrP: [8, 2],
  Count: [9, 0],
  EntryHi: [10, 0],
  Compare: [11, 0],
  Status: [12, 0],
  IntCtl: [12, 1],
  SRSCtl: [12, 2],
  View_IPL: [12, 4],
  Cause: [13, 0],
  View_RIPL: [13, 4],
  EPC: [14, 0],
  PRId: [15, 0],
  EBase: [15, 1],
  Config: [16, 0],
  Config1: [16, 1],
  Config3: [16, 3],
  Config5: [16, 5],
  Config7: [16, 7],
  WatchLo: [18, 0],
  WatchHi: [19, 0],
  ErrorEPC: [30, 0],
} as const;
type RegisterName = keyof typeof Register;

/** An instruction by its mnemonic and the letters of its pattern, or as halfwords. */
export type Line = readonly [mnemonic: string, letters?: Letters] | readonly number[];

const SPIN = [0x1000ffff, 0];

/** Runs a few instructions at a time, in kernel mode with the vectors in RAM. */
export class Rig extends Bench {
  isa: Isa = "mips32";
  /** The exceptions of the last `run`. */
  exceptions: number[] = [];

  private readonly fresh: Snapshot;

  constructor(family: Family) {
    super({ part: `PIC32MZ2048${family}H144`, code: SPIN, segments: [segmentOf(0x1fc00380, SPIN)] });
    this.engine.compileThreshold = 0;
    this.chip.signals.exception.listen((code) => this.exceptions.push(code));
    this.fresh = this.snapshot();
  }

  get cp0(): Cp0 {
    return this.chip.cpu.cp0;
  }

  get registers(): Int32Array {
    return this.chip.cpu.registers;
  }

  /** Where the CPU spins, without the ISA bit. */
  get location(): number {
    return (this.chip.cpu.pc - this.registers[CpuWord.branchSize]) & ~1;
  }

  /** `address` as a program counter of the rig's ISA. */
  inIsa(address: number): number {
    return address | (this.isa === "micromips" ? 1 : 0);
  }

  restart(isa: Isa = "mips32", compiles = true): this {
    this.restore(this.fresh);
    this.engine.compiles = compiles;
    this.isa = "mips32";
    for (const vector of Object.values(Vector)) this.place(vector, []);
    this.isa = isa;
    this.place(ELSEWHERE, []);
    this.set({ Status: 0 });
    return this;
  }

  get(name: RegisterName): number {
    const [number, select] = Register[name];
    return this.chip.cpu.cp0Registers.read(number, select) >>> 0;
  }

  set(values: Partial<Record<RegisterName, number>>): void {
    for (const [name, value] of Object.entries(values)) {
      const [number, select] = Register[name as RegisterName];
      this.chip.cpu.cp0Registers.write(number, select, value | 0);
    }
  }

  /** The word of RAM at a physical or unmapped address. */
  word(address: number): number {
    return this.chip.state.words[(Layout.ram + (address & 0x1fffffff)) / 4];
  }

  /** Writes the lines, and then a loop that spins. */
  place(address: number, lines: readonly Line[]): void {
    const spin: Line[] = [["b", { o: this.isa === "mips32" ? -1 : -2 }], ["nop"]];
    const halves = [...lines, ...spin].flatMap((line) =>
      typeof line[0] === "string" ? emit(this.isa, line[0], line[1] as Letters) : (line as number[]),
    );
    for (const [index, half] of halves.entries()) this.chip.bus.write((address & 0x1fffffff) + 2 * index, 2, half);
  }

  run(...lines: Line[]): void {
    this.place(CODE, lines);
    this.runFrom(CODE);
  }

  runFrom(address: number): void {
    this.registers.fill(0, CpuWord.pc, CpuWord.count);
    this.chip.cpu.pc = this.inIsa(address);
    this.exceptions = [];
    this.runFor(MICROSECOND);
  }

  /** Maps the first two 4 KB pages at `virtual` to the RAM at `physical`. `flags` are the low bits of EntryLo. */
  map(index: number, virtual: number, physical: number, flags: number): void {
    const entryLo = (flags & 0xc000003f) | ((physical & 0x1fffffff) >>> 6);
    this.set({ EntryHi: virtual, EntryLo0: entryLo, EntryLo1: entryLo + (1 << 6), PageMask: 0 });
    this.cp0.tlb.write(index);
  }

  /** Runs the lines in user mode, from a page that is mapped to `CODE`. */
  runAsUser(...lines: Line[]): void {
    const userCode = 0x00400000;
    this.map(15, userCode, CODE, 0b011);
    this.set({ Status: (this.get("Status") & ~0b110) | 0b10000 });
    this.place(CODE, lines);
    this.runFrom(userCode);
  }

  /** Sets the flag of an enabled source. */
  request(vector: number, priority: number): void {
    this.write(`IPC${vector >> 2}SET`, (priority << 2) << (8 * (vector & 3)));
    this.write(`IEC${vector >> 5}SET`, 1 << vector);
    this.chip.interrupts.pulse(vector);
  }
}
