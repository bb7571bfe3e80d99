// The physical memory map of both families (data sheet, section 4).

export const PROGRAM_FLASH = 0x1d000000;
export const SFR_START = 0x1f800000;
export const SFR_SIZE = 0x100000;
export const LOWER_BOOT_ALIAS = 0x1fc00000;
export const UPPER_BOOT_ALIAS = 0x1fc20000;
export const BOOT_FLASH_1 = 0x1fc40000;
export const BOOT_FLASH_2 = 0x1fc60000;
export const BOOT_FLASH_SIZE = 0x14000;

export const KSEG0 = 0x80000000 | 0;
export const KSEG1 = 0xa0000000 | 0;
export const RESET_VECTOR = 0xbfc00000 | 0;

export type AccessSize = 1 | 2 | 4;

/** Whether an address is in KSEG0 or KSEG1, which bypass the TLB. */
export function isUnmapped(address: number): boolean {
  return address >>> 30 === 2;
}

/** The physical address behind a KSEG0 or KSEG1 address. A physical address stays as it is. */
export function toPhysical(address: number): number {
  return isUnmapped(address) ? address & 0x1fffffff : address;
}

/** The mask of the bytes of its word that an access covers. */
export function lanesOf(address: number, size: AccessSize): number {
  return (-1 >>> (32 - 8 * size)) << (8 * (address & 3));
}
