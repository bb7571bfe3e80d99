import type { Signals } from "../signals.js";
import { type AccessSize, SFR_SIZE, SFR_START } from "./address-map.js";
import type { Flash } from "./flash.js";
import { Layout } from "./layout.js";
import type { Registers } from "./registers.js";
import type { State } from "./state.js";

/** Memory outside the chip. Offsets count from `start`; undefined and false are bus errors. */
export interface BusTarget {
  readonly start: number;
  readonly size: number;
  read(offset: number, size: AccessSize): number | undefined;
  write(offset: number, size: AccessSize, value: number): boolean;
}

/** The system bus. Addresses are physical and aligned; values are zero-extended to a signed word. */
export class Bus {
  private readonly external: BusTarget[] = [];

  constructor(
    private readonly state: State,
    readonly ramSize: number,
    private readonly flash: Flash,
    private readonly registers: Registers,
    private readonly signals: Signals,
  ) {}

  attach(target: BusTarget): void {
    this.external.push(target);
  }

  isRam(address: number): boolean {
    return address >>> 0 < this.ramSize;
  }

  isRegister(address: number): boolean {
    return (address - SFR_START) >>> 0 < SFR_SIZE;
  }

  /** Where RAM or flash at this address lies in the linear memory, or -1. */
  offsetOf(address: number): number {
    if (this.isRam(address)) return Layout.ram + address;
    const index = this.flash.indexOf(address);
    return index < 0 ? -1 : Layout.flash + index;
  }

  /** Undefined is a bus error. */
  read(address: number, size: AccessSize): number | undefined {
    if (this.isRam(address)) return this.readAt(Layout.ram + address, size);
    if (this.isRegister(address)) return this.registers.read(address, size);
    const index = this.flash.indexOf(address);
    if (index >= 0) {
      if (this.flash.damageAt(index) !== 0 && !this.flash.checkDamagedRead(index)) return undefined;
      return this.readAt(Layout.flash + index, size);
    }
    const target = this.externalAt(address);
    return target?.read(address - target.start, size);
  }

  /** False is a bus error. A store to flash changes nothing. */
  write(address: number, size: AccessSize, value: number): boolean {
    if (this.isRam(address)) this.writeAt(Layout.ram + address, size, value);
    else if (this.isRegister(address)) this.registers.write(address, size, value);
    else if (this.flash.indexOf(address) < 0) {
      const target = this.externalAt(address);
      return target?.write(address - target.start, size, value) ?? false;
    }
    return true;
  }

  /** A read by a bus master that does not go through the CPU's cache, such as DMA. */
  readAs(master: string, address: number, size: AccessSize): number | undefined {
    const value = this.read(address, size);
    if (value !== undefined && this.isRam(address)) this.signals.masterRead.emit(master, address, size, value);
    return value;
  }

  writeAs(master: string, address: number, size: AccessSize, value: number): boolean {
    if (this.isRam(address)) this.signals.masterWrite.emit(master, address, size, value);
    return this.write(address, size, value);
  }

  /** Looks at RAM or flash without any effect. */
  peek(address: number, size: AccessSize): number | undefined {
    const offset = this.offsetOf(address);
    return offset < 0 ? undefined : this.readAt(offset, size);
  }

  private readAt(offset: number, size: AccessSize): number {
    const { state } = this;
    if (size === 4) return state.words[offset >> 2];
    return size === 2 ? state.halves[offset >> 1] : state.bytes[offset];
  }

  private writeAt(offset: number, size: AccessSize, value: number): void {
    const { state } = this;
    state.pages.touch(offset);
    if (size === 4) state.words[offset >> 2] = value;
    else if (size === 2) state.halves[offset >> 1] = value;
    else state.bytes[offset] = value;
  }

  private externalAt(address: number): BusTarget | undefined {
    return this.external.find((target) => (address - target.start) >>> 0 < target.size);
  }
}
