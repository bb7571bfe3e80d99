import type { Ramp } from "../clock/clock.js";
import type { Timer } from "../clock/timer.js";
import { hex } from "../hex.js";
import type { Notices } from "../notices.js";
import { type AccessSize, KSEG1, lanesOf, SFR_SIZE, SFR_START } from "./address-map.js";
import { type Flag, Word } from "./cells.js";
import { Layout } from "./layout.js";
import type { Pages } from "./pages.js";
import type { Lifetime, State } from "./state.js";

export interface RegisterOptions {
  readonly reset?: number;
  /** The bits that software can change. The rest belong to the hardware. */
  readonly writable?: number;
  /** The writable bits that software can only clear. */
  readonly clearOnly?: number;
  /** False for a register without CLR, SET and INV addresses after it. */
  readonly hasClrSetInv?: boolean;
  readonly lifetime?: Lifetime;
  /**
   * The word of paged memory that holds a seldom used register in place of a cell. It needs `onRead`, and its owner
   * resets it and makes each change show in some cell.
   */
  readonly pagedIndex?: number;
  /** The writable bits that cannot be changed just now. An attempt is a warning. */
  readonly lockedBits?: () => number;
  /**
   * Gives the value of a register whose reading has an effect or depends on the time. Prefer keeping a register's
   * value up to date: compiled code reads it at full speed then.
   */
  readonly onRead?: () => number;
  /** How the value of a counter goes on, so that a loop that waits on it can be skipped. */
  readonly ramp?: () => Ramp | undefined;
  /**
   * The timer, if a write at this offset does nothing but start it anew for as long as the register keeps its value.
   * An idle loop that makes such a write need not be proved again and again.
   */
  readonly restartedBy?: (offset: number, size: AccessSize, value: number) => Timer | undefined;
  /** Lets a running counter bring its value up to date, for a write that changes only some bits. */
  readonly beforeWrite?: () => void;
  /** Follows each write. `written` includes the bits that are not writable; `lanes` masks the bytes accessed. */
  readonly onWrite?: (previous: number, written: number, lanes: number) => void;
}

const Alias = { plain: 0, clr: 1, set: 2, inv: 3 } as const;
const ALIAS_SUFFIXES = ["", "CLR", "SET", "INV"];

/** A special function register. The hardware's own changes go through `Word`; software's go through `write`. */
export class Register extends Word {
  readonly onRead: (() => number) | undefined;
  readonly ramp: (() => Ramp | undefined) | undefined;
  readonly restartedBy: RegisterOptions["restartedBy"];
  private readonly writable: number;
  private readonly clearOnly: number;
  private readonly lockedBits: (() => number) | undefined;
  private readonly beforeWrite: (() => void) | undefined;
  private readonly onWrite: RegisterOptions["onWrite"];
  private readonly pages: Pages | undefined;

  constructor(
    state: State,
    private readonly notices: Notices,
    private readonly disabled: Flag,
    readonly name: string,
    readonly address: number,
    options: RegisterOptions,
  ) {
    super(state.words, options.pagedIndex ?? state.word(options.reset, options.lifetime).index);
    this.value = options.reset ?? 0;
    this.pages = options.pagedIndex === undefined ? undefined : state.pages;
    this.onRead = options.onRead;
    this.ramp = options.ramp;
    this.restartedBy = options.restartedBy;
    this.writable = options.writable ?? 0;
    this.clearOnly = options.clearOnly ?? 0;
    this.lockedBits = options.lockedBits;
    this.beforeWrite = options.beforeWrite;
    this.onWrite = options.onWrite;
  }

  write(alias: number, data: number, lanes: number): void {
    if (this.disabled.value) {
      this.notices.raise("disabled-module", `${this.name} was written while PMD disables its module`);
      return;
    }
    this.beforeWrite?.();
    const previous = this.value;
    const written = combine(alias, previous, data, lanes);
    let changed = (previous ^ written) & this.writable & ~(this.clearOnly & written);
    const locked = changed & (this.lockedBits?.() ?? 0);
    if (locked !== 0) this.notices.raise("locked-register", `${this.name} was written while locked`);
    changed &= ~locked;
    this.pages?.touch(4 * this.index);
    this.value = previous ^ changed;
    this.onWrite?.(previous, written, lanes);
  }
}

function combine(alias: number, previous: number, data: number, lanes: number): number {
  if (alias === Alias.clr) return previous & ~data;
  if (alias === Alias.set) return previous | data;
  if (alias === Alias.inv) return previous ^ data;
  return (previous & ~lanes) | data;
}

/** The registers of one peripheral. */
export interface Module {
  /** Set through PMD: writes have no effect. */
  readonly disabled: Flag;
  register(name: string, offset: number, options?: RegisterOptions): Register;
}

/** All special function registers, by address and by name. */
export class Registers {
  readonly byName = new Map<string, Register>();
  readonly modules = new Map<string, Module>();

  /** For each word of the SFR space, its register's place in `all`. */
  private readonly slots = new Uint16Array(SFR_SIZE / 4);
  private readonly all: (Register | undefined)[] = [undefined];

  constructor(
    private readonly state: State,
    private readonly notices: Notices,
  ) {}

  /** `base` is the KSEG1 address that the data sheet gives. */
  module(name: string, base: number): Module {
    const disabled = this.state.flag();
    const module: Module = {
      disabled,
      register: (registerName, offset, options = {}) =>
        this.add(new Register(this.state, this.notices, disabled, registerName, base + offset, options), options),
    };
    this.modules.set(name, module);
    return module;
  }

  /** The register at a physical or virtual SFR address, also at its CLR, SET and INV addresses. */
  at(address: number): Register | undefined {
    return this.all[this.slots[slotOf(address)]];
  }

  /** A register that every part has. */
  named(name: string): Register {
    const register = this.byName.get(name);
    if (!register) throw new Error(`no register ${name}`);
    return register;
  }

  /** Such as `U2STACLR`. */
  nameAt(address: number): string | undefined {
    const register = this.at(address);
    return register && register.name + ALIAS_SUFFIXES[aliasOf(register, address)];
  }

  read(address: number, size: AccessSize): number {
    const register = this.at(address);
    if (!register) this.reportHole(address);
    if (!register || aliasOf(register, address) !== Alias.plain) return 0;
    const value = register.onRead ? register.onRead() : register.value;
    return ((value & lanesOf(address, size)) >>> (8 * (address & 3))) | 0;
  }

  write(address: number, size: AccessSize, value: number): void {
    const register = this.at(address);
    const lanes = lanesOf(address, size);
    if (register) register.write(aliasOf(register, address), (value << (8 * (address & 3))) & lanes, lanes);
    else this.reportHole(address);
  }

  private add(register: Register, { hasClrSetInv = true }: RegisterOptions): Register {
    const first = slotOf(register.address);
    const place = this.all.push(register) - 1;
    for (let slot = first; slot < first + (hasClrSetInv ? ALIAS_SUFFIXES.length : 1); slot++) {
      if (this.slots[slot] !== 0) throw new Error(`${register.name} overlaps ${this.all[this.slots[slot]]?.name}`);
      this.slots[slot] = place;
    }
    if (!register.onRead) this.state.halves[Layout.plainRegisters / 2 + first] = register.index;
    this.byName.set(register.name, register);
    return register;
  }

  /** Holes are told by their 256-byte block, so that a wild loop cannot flood the report. */
  private reportHole(address: number): void {
    const block = KSEG1 | SFR_START | (address & (SFR_SIZE - 256));
    this.notices.raise("unmodelled", `an address without a register in ${hex(block)} to ${hex(block + 255)}`);
  }
}

function slotOf(address: number): number {
  return (address & (SFR_SIZE - 1)) >> 2;
}

function aliasOf(register: Register, address: number): number {
  return slotOf(address) - slotOf(register.address);
}
