import type { ExecutableInstruction } from "../cpu/cpu.js";
import { LOWER_BOOT_ALIAS, PROGRAM_FLASH, SFR_START, toPhysical } from "../memory/address-map.js";

export interface Hook {
  /** Called before the instruction at its address. */
  readonly run: () => void;
  /** It changes nothing in the chip, and need not see every turn of an idle loop. */
  readonly isPassive: boolean;
}

/** Kinds of memory that an instruction has been seen to access. */
export const Reaches = { ram: 1, flash: 2, register: 4, bootFlash: 8 } as const;

export const NOT_COMPILED = -1;

const PLAIN_ACCESS = /^[ls]([bhw]u?|w[lr]|[wd]c1)$/;
const INDEXED_LOAD = /^l(bu|h|w|d)x(s|c1)?$/;

/** A decoded instruction at its address, with what has been learnt about it. None of this is machine state. */
export class Site {
  /** The counters of a branch. */
  takenCounter = -1;
  notTakenCounter = -1;
  /** Where an indirect jump has gone, with the counter of each place. */
  targets: Map<number, number> | undefined = undefined;
  hooks: readonly Hook[] | undefined = undefined;
  /** Compiled code returns to the host here: it has hooks, or had some lately. */
  isStop = false;
  /** How often it has done so since the last hook was removed. */
  needlessStops = 0;
  /** The site that ran after it last time: a guess that saves a lookup. */
  successor: Site | undefined = undefined;
  /** Cleared when the memory under it has changed. */
  isValid = true;
  /** At the head of a loop that has been idle: the word that counts the turns until it is looked at again. */
  idleCountdown = 0;

  /** The compiled code that starts here, and how many instructions it needs at least. */
  entry = NOT_COMPILED;
  entryBudget = 0;
  /** Rises whenever the interpreter comes here where compiled code could have started. */
  heat = 0;
  reaches = 0;
  isOftenHandedOver = false;

  private readonly isAccess: boolean;
  private readonly isIndexed: boolean;

  constructor(
    readonly pc: number,
    readonly instruction: ExecutableInstruction,
    /** Where its first and last halfword lie in the linear memory; -1 if it must be fetched anew each time. */
    readonly firstOffset: number,
    readonly lastOffset: number,
    /** Those halfwords. */
    readonly encoding: number,
  ) {
    this.isIndexed = INDEXED_LOAD.test(instruction.name);
    this.isAccess = this.isIndexed || PLAIN_ACCESS.test(instruction.name);
  }

  /** Changes whenever compiling the instruction again would give better code. */
  get profile(): number {
    return this.reaches | ((this.targets?.size ?? 0) << 4);
  }

  /** Notes the kind of memory that the instruction is about to access. A guess is good enough. */
  observeAccess(registers: Int32Array): void {
    if (!this.isAccess) return;
    const { rs, rt, immediate } = this.instruction;
    const address = toPhysical((registers[rs] + (this.isIndexed ? registers[rt] : immediate)) | 0);
    if (address < PROGRAM_FLASH) this.reaches |= Reaches.ram;
    else if (address < SFR_START) this.reaches |= Reaches.flash;
    else this.reaches |= address < LOWER_BOOT_ALIAS ? Reaches.register : Reaches.bootFlash;
  }
}
