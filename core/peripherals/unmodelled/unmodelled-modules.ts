import type { Chip, Peripheral } from "../../chip.js";
import type { Part } from "../../devices/parts.js";
import type { Word } from "../../memory/cells.js";
import type { Register } from "../../memory/registers.js";
import { CRYPTO } from "./crypto.js";
import { ETHERNET } from "./ethernet.js";
import { type ModuleOutline, row } from "./outline.js";
import { sqi, sqiWindow } from "./sqi.js";
import { SYSTEM_BUS } from "./system-bus.js";
import { usb } from "./usb.js";

const DEBUGGER: ModuleOutline = {
  name: "ICD",
  title: "the in-circuit debugger",
  base: 0xbf801130,
  registers: row(0x00, 0x10, ["_ICDCON", "_ICDSTAT"]),
};

function outlinesOf({ family, hasCrypto }: Part): ModuleOutline[] {
  return [usb(family), ETHERNET, sqi(family), SYSTEM_BUS, DEBUGGER, ...(hasCrypto ? [CRYPTO] : [])];
}

/**
 * The modules without a model. Their registers keep what is written, and every access is reported. As they are many
 * and seldom used, they lie in paged memory, where they cost a snapshot nothing.
 */
export class UnmodelledModules implements Peripheral {
  private readonly start: number;
  private readonly size: number;
  /** Follows the registers' values, because only a change of a cell shows that a loop is not idle. */
  private readonly checksum: Word;

  constructor(private readonly chip: Chip) {
    const outlines = outlinesOf(chip.part);
    this.size = 4 * outlines.reduce((count, outline) => count + outline.registers.length, 0);
    this.start = chip.state.paged(this.size).view().byteOffset;
    this.checksum = chip.state.word();
    let index = this.start / 4;
    for (const outline of outlines) {
      this.addModule(outline, index);
      index += outline.registers.length;
    }
    chip.bus.attach(sqiWindow(chip.notices));
  }

  afterReset(): void {
    this.chip.state.pages.revert(this.start, this.size);
  }

  private addModule({ name, title, base, hasClrSetInv = false, registers }: ModuleOutline, firstIndex: number): void {
    const { notices, registers: all } = this.chip;
    const module = all.module(name, base);
    const stored = (other: string): number => all.byName.get(other)?.value ?? 0;
    registers.forEach((outline, index) => {
      const text = `${outline.name} was used, but ${title} is not modelled`;
      const register: Register = module.register(outline.name, outline.offset, {
        pagedIndex: firstIndex + index,
        reset: outline.reset ?? 0,
        writable: ~(outline.fixed ?? 0),
        hasClrSetInv,
        onRead: () => {
          notices.raise("unmodelled", text);
          return outline.read ? outline.read(stored) : register.value;
        },
        onWrite: (previous) => {
          notices.raise("unmodelled", text);
          this.checksum.value ^= scramble(register.address, previous) ^ scramble(register.address, register.value);
        },
      });
    });
  }
}

function scramble(address: number, value: number): number {
  const mixed = Math.imul(value ^ Math.imul(address, 0x9e3779b1), 0x85ebca6b);
  return Math.imul(mixed ^ (mixed >>> 15), 0xc2b2ae35);
}
