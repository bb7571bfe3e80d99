import type { ChipFault, MemoryFault } from "../../../inputs/events.js";
import type { NoticeKind } from "../../../notices.js";
import type { Signal } from "../../../signal.js";
import { Bench, type BenchOptions } from "../../../testing/bench.js";
import { MILLISECOND } from "../../../time.js";

export const EF_PART = "PIC32MZ2048EFM144";
/** 200 MHz from the crystal through the PLL; clock switching and the monitor on; both watchdogs off. */
export const DEVCFG1 = 0x5f6afc39;
export const ECC_ON = { DEVCFG0: 0x7ffffcff };
export const ECC_DYNAMIC = { DEVCFG0: 0x7ffffdff };

/** MIPS32 code. */
export const NOP = 0;
export const WAIT = 0x42000020;
export const LOOP_FOR_EVER = [0x1000ffff, NOP];

export const Nvmop = { none: 0, word: 1, quad: 2, row: 3, page: 4, lower: 5, upper: 6, all: 7 } as const;

/** A bench that knows the unlock sequences, and keeps what the chip signals. */
export class SystemBench extends Bench {
  readonly resets: string[] = [];
  /** For each fault, "fired" or why not. */
  readonly outcomes: string[] = [];

  constructor(options?: BenchOptions) {
    super(options);
    this.chip.signals.reset.listen((cause) => this.resets.push(cause));
    this.chip.signals.faultOutcome.listen((_fault, whyNot) => this.outcomes.push(whyNot ?? "fired"));
  }

  get megahertz(): number {
    return 1e6 / this.chip.clocks.sysclk.period;
  }

  enterKeys(register: "SYSKEY" | "NVMKEY"): void {
    for (const key of [0, 0xaa996655, 0x556699aa]) this.write(register, key);
  }

  /** Writes between the unlock sequence of SYSKEY or NVMKEY and the next lock. */
  writeUnlocked(name: string, value: number): void {
    this.enterKeys(name.startsWith("NVM") ? "NVMKEY" : "SYSKEY");
    this.write(name, value);
    this.write("SYSKEY", 0x33333333);
  }

  inject(kind: ChipFault["kind"]): void {
    this.send({ kind, at: 0 });
  }

  damage(kind: MemoryFault["kind"], address: number, bit = 0): void {
    this.send({ kind, at: 0, address, bit });
  }

  noticesOf(kind: NoticeKind): string[] {
    return this.chip.notices.list().flatMap((notice) => (notice.kind === kind ? [notice.text] : []));
  }

  /** Undefined is a bus error. */
  wordAt(address: number): number | undefined {
    const word = this.chip.bus.read(address, 4);
    return word === undefined ? undefined : word >>> 0;
  }

  startFlash(nvmop: number, address: number, data: readonly number[] = []): void {
    this.write("NVMADDR", address);
    for (const [index, word] of data.entries()) this.write(`NVMDATA${index}`, word);
    this.write("NVMCONCLR", 0x4000);
    this.write("NVMCONCLR", 0x000f);
    this.write("NVMCONSET", 0x4000 | nvmop);
    this.writeUnlocked("NVMCONSET", 0x8000);
  }

  runFlash(nvmop: number, address: number, data?: readonly number[]): void {
    this.startFlash(nvmop, address, data);
    this.runFor(33 * MILLISECOND);
    this.write("NVMCONCLR", 0x4000);
  }
}

/** The list grows with each emission. */
export function record<Arguments extends unknown[]>(signal: Signal<Arguments>): Arguments[] {
  const emitted: Arguments[] = [];
  signal.listen((...values) => emitted.push(values));
  return emitted;
}
