// The I2C registers (data sheet, Registers 21-1 and 21-2).

import { bit, bits } from "../../bits.js";
import type { Word } from "../../memory/cells.js";

export const Con = {
  PCIE: bit(22),
  SCIE: bit(21),
  BOEN: bit(20),
  AHEN: bit(17),
  DHEN: bit(16),
  ON: bit(15),
  SCLREL: bit(12),
  STRICT: bit(11),
  A10M: bit(10),
  GCEN: bit(7),
  STREN: bit(6),
  ACKDT: bit(5),
  ACKEN: bit(4),
  RCEN: bit(3),
  PEN: bit(2),
  RSEN: bit(1),
  SEN: bit(0),
} as const;

/** The bits that start a sequence of the master, and that the hardware clears at its end. */
export const SEQUENCES = bits(4, 0);

export const Stat = {
  ACKSTAT: bit(15),
  TRSTAT: bit(14),
  ACKTIM: bit(13),
  BCL: bit(10),
  GCSTAT: bit(9),
  ADD10: bit(8),
  IWCOL: bit(7),
  I2COV: bit(6),
  D_A: bit(5),
  P: bit(4),
  S: bit(3),
  R_W: bit(2),
  RBF: bit(1),
  TBF: bit(0),
} as const;

/** What the master and the slave of one module share. */
export interface I2cRegisters {
  readonly con: Word;
  readonly stat: Word;
  readonly add: Word;
  readonly msk: Word;
  readonly brg: Word;
  readonly trn: Word;
  readonly rcv: Word;
}

export interface I2cInstance {
  readonly unit: number;
  readonly base: number;
  readonly collisionVector: number;
  readonly slaveVector: number;
  readonly masterVector: number;
}

export function showCondition(stat: Word, condition: "start" | "stop"): void {
  stat.turn(Stat.S, condition === "start");
  stat.turn(Stat.P, condition === "stop");
  if (condition === "stop") stat.turn(Stat.GCSTAT | Stat.ADD10, false);
}
