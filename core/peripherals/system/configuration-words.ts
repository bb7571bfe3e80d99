// The configuration and sequence words in boot flash (data sheet, sections 4.1 and 34.1).

import { bit, bits, field } from "../../bits.js";
import type { Chip } from "../../chip.js";
import { BOOT_FLASH_1, BOOT_FLASH_2 } from "../../memory/address-map.js";
import { Damage } from "../../memory/flash.js";

export const Devcfg0 = { JTAGEN: bit(2), BOOTISA: bit(6), FECCCON: bits(9, 8) } as const;
export const Devcfg1 = {
  FNOSC: bits(2, 0),
  DMTINTV: bits(5, 3),
  FSOSCEN: bit(6),
  IESO: bit(7),
  POSCMOD: bits(9, 8),
  CLOCK_SWITCHING: bit(14),
  CLOCK_MONITOR: bit(15),
  WDTPS: bits(20, 16),
  WDTSPGM: bit(21),
  WINDIS: bit(22),
  FWDTEN: bit(23),
  FWDTWINSZ: bits(25, 24),
  DMTCNT: bits(30, 26),
  FDMTEN: bit(31),
} as const;
export const Devcfg2 = {
  FPLLODIV: bits(18, 16),
  FPLLMULT: bits(14, 8),
  FPLLICLK: bit(7),
  FPLLRNG: bits(6, 4),
  FPLLIDIV: bits(2, 0),
} as const;
export const Devcfg3 = { PGL1WAY: bit(27), PMDL1WAY: bit(28), IOL1WAY: bit(29) } as const;

/** By the value of FECCCON or ECCCON. */
export const ECC_MODES = ["on", "dynamic", "off", "off"] as const;
export type EccMode = (typeof ECC_MODES)[number];

const BLANK = -1;
/** Offsets in a boot flash. DEVCFG3 comes first. */
export const DEVCFG_OFFSET = 0xffc0;
const SEQUENCE_OFFSET = { EC: 0xfffc, EF: 0xfff0 };
const ALTERNATE_DISTANCE = 0x80;
const TSEQ = bits(15, 0);
const CSEQ = bits(31, 16);
const NO_SEQUENCE = -1;

/** What the chip would start with if it were reset now. */
export interface Configuration {
  /** DEVCFG0 to DEVCFG3. */
  readonly words: readonly number[];
  /** Which words these are: the next in line stand in for those with an uncorrectable error. */
  readonly origin: "primary" | "alternate" | "default";
  /** Whether boot flash 2 takes the lower boot alias. */
  readonly bootsFromFlash2: boolean;
  readonly ecc: EccMode;
  readonly hasClockMonitor: boolean;
  /** The quad words that a reset reads to find all this out, as indices of flash. */
  readonly indicesRead: readonly number[];
}

/** The words from an address to the end of its quad word, unless that has an uncorrectable error. */
type ReadQuad = (address: number) => number[] | undefined;

/** Has no effect on the chip. */
export function readConfiguration({ flash, part }: Pick<Chip, "flash" | "part">): Configuration {
  const indicesRead: number[] = [];
  const read: ReadQuad = (address) => {
    const index = flash.indexOf(address);
    indicesRead.push(index);
    if (flash.damageAt(index) & Damage.doubleBit) return undefined;
    return Array.from({ length: 4 - ((index >> 2) & 3) }, (_, word) => flash.wordAt(index + 4 * word));
  };
  const sequenceOf = (bootFlash: number): number => sequenceNumber(read, bootFlash + SEQUENCE_OFFSET[part.family]);
  const bootsFromFlash2 = sequenceOf(BOOT_FLASH_2) > sequenceOf(BOOT_FLASH_1);
  const address = (bootsFromFlash2 ? BOOT_FLASH_2 : BOOT_FLASH_1) + DEVCFG_OFFSET;
  const primary = read(address);
  const readable = primary ?? read(address - ALTERNATE_DISTANCE);
  const words = readable?.toReversed() ?? [BLANK, BLANK, BLANK, BLANK];
  return {
    words,
    origin: primary ? "primary" : readable ? "alternate" : "default",
    bootsFromFlash2,
    ecc: ECC_MODES[field(words[0], Devcfg0.FECCCON)],
    hasClockMonitor: (words[1] & Devcfg1.CLOCK_MONITOR) !== 0,
    indicesRead,
  };
}

function sequenceNumber(read: ReadQuad, primary: number): number {
  for (const address of [primary, primary - ALTERNATE_DISTANCE]) {
    const word = read(address)?.[0] ?? BLANK;
    if (field(word, TSEQ) === field(~word, CSEQ)) return field(word, TSEQ);
  }
  return NO_SEQUENCE;
}
