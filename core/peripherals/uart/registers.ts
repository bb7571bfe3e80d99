// The registers of a UART (data sheet, section 22.1).

import { bit, bits } from "../../bits.js";
import type { Register } from "../../memory/registers.js";

/** UxMODE, Register 22-1. */
export const Mode = {
  ON: bit(15),
  SIDL: bit(13),
  IREN: bit(12),
  RTSMD: bit(11),
  UEN: bits(9, 8),
  WAKE: bit(7),
  LPBACK: bit(6),
  ABAUD: bit(5),
  RXINV: bit(4),
  BRGH: bit(3),
  PDSEL: bits(2, 1),
  STSEL: bit(0),
} as const;

/** UxSTA, Register 22-2. */
export const Status = {
  ADM_EN: bit(24),
  ADDR: bits(23, 16),
  UTXISEL: bits(15, 14),
  UTXINV: bit(13),
  URXEN: bit(12),
  UTXBRK: bit(11),
  UTXEN: bit(10),
  UTXBF: bit(9),
  TRMT: bit(8),
  URXISEL: bits(7, 6),
  ADDEN: bit(5),
  RIDLE: bit(4),
  PERR: bit(3),
  FERR: bit(2),
  OERR: bit(1),
  URXDA: bit(0),
} as const;

export const FIFO_DEPTH = 8;

/** What the two halves of a UART share. */
export interface UartRegisters {
  readonly mode: Register;
  readonly status: Register;
  readonly baudRate: Register;
}

/** How many PBCLK2 cycles each step of UxBRG adds to a bit. */
export function clocksPerBit(mode: number): number {
  return mode & Mode.BRGH ? 4 : 16;
}

export function cyclesPerBit({ mode, baudRate }: UartRegisters): number {
  return clocksPerBit(mode.value) * (baudRate.value + 1);
}
