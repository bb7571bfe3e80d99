// The operations of NVMCON.NVMOP (data sheet, register 5-1 and table 37-12).

import { PROGRAM_FLASH } from "../../memory/address-map.js";
import type { FlashOperation } from "../../signals.js";
import { periodOf } from "../../time.js";
import { QUAD_SIZE, WORD_SIZE } from "./flash-array.js";

export const ROW_SIZE = 2048;
export const FLASH_PAGE_SIZE = 16384;
export const NO_OPERATION = 0;

const FRC_PERIOD = periodOf(8e6);
const ERASE_CYCLES = 128453;

/** Undefined for the codes that do nothing. `address` is NVMADDR, made physical. */
export function operationOf(nvmop: number, address: number, flashSize: number): FlashOperation | undefined {
  const half = flashSize / 2;
  switch (nvmop) {
    case 1:
      return operation("word", address, WORD_SIZE, 383);
    case 2:
      return operation("quad", address, QUAD_SIZE, 773);
    case 3:
      return operation("row", address, ROW_SIZE, 66813);
    case 4:
      return operation("erase", address, FLASH_PAGE_SIZE, ERASE_CYCLES);
    case 5:
      return operation("erase", PROGRAM_FLASH, half, ERASE_CYCLES);
    case 6:
      return operation("erase", PROGRAM_FLASH + half, half, ERASE_CYCLES);
    case 7:
      return operation("erase", PROGRAM_FLASH, flashSize, 256909);
    default:
      return undefined;
  }
}

function operation(kind: FlashOperation["kind"], address: number, size: number, cycles: number): FlashOperation {
  return { kind, address: address & -size, size, duration: cycles * FRC_PERIOD };
}
