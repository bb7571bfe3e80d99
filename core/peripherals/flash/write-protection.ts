// Write protection of program and boot flash (data sheet, registers 5-6 and 5-7).

import { bit, bits } from "../../bits.js";
import type { Family } from "../../devices/parts.js";
import { BOOT_FLASH_SIZE } from "../../memory/address-map.js";
import { MAX_PROGRAM_FLASH_SIZE } from "../../memory/layout.js";
import type { Module, Register } from "../../memory/registers.js";
import type { KeyLock } from "../system/key-lock.js";
import { FLASH_PAGE_SIZE } from "./operations.js";

const PWPULOCK = bit(31);
const PWP = bits(23, 0);
const PWP_WRITABLE = { EC: bits(23, 14), EF: bits(23, 12) };
const LBWPULOCK = bit(15);
const LBWP = bits(12, 8);
const UBWPULOCK = bit(7);
const UBWP = bits(4, 0);

export class WriteProtection {
  private readonly nvmpwp: Register;
  private readonly nvmbwp: Register;

  constructor(module: Module, family: Family, key: KeyLock) {
    const onWrite = (): void => key.close();
    this.nvmpwp = module.register("NVMPWP", 0x80, {
      reset: PWPULOCK,
      writable: PWPULOCK | PWP_WRITABLE[family],
      clearOnly: PWPULOCK,
      hasClrSetInv: family === "EF",
      lockedBits: () => (key.isOpen && this.nvmpwp.has(PWPULOCK) ? 0 : -1),
      onWrite,
    });
    this.nvmbwp = module.register("NVMBWP", 0x90, {
      reset: 0x9fdf,
      writable: LBWPULOCK | LBWP | UBWPULOCK | UBWP,
      clearOnly: LBWPULOCK | UBWPULOCK,
      lockedBits: () =>
        key.isOpen ? (this.nvmbwp.has(LBWPULOCK) ? 0 : LBWP) | (this.nvmbwp.has(UBWPULOCK) ? 0 : UBWP) : -1,
      onWrite,
    });
  }

  /** Protection of program flash grows from its start, so the first index of a range decides for all of it. */
  guardsProgramFlashAt(index: number): boolean {
    const limit = this.nvmpwp.field(PWP);
    return limit !== 0 && index < MAX_PROGRAM_FLASH_SIZE && pageOf(index) <= pageOf(limit);
  }

  guardsBootFlashAt(index: number): boolean {
    const offset = index - MAX_PROGRAM_FLASH_SIZE;
    if (offset < 0) return false;
    return (this.nvmbwp.field(offset < BOOT_FLASH_SIZE ? LBWP : UBWP) & bit(pageOf(offset % BOOT_FLASH_SIZE))) !== 0;
  }
}

function pageOf(offset: number): number {
  return Math.floor(offset / FLASH_PAGE_SIZE);
}
