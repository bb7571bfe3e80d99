// Where everything lies in the one linear memory that the interpreter, compiled code and snapshots share.
//
//   cells    CPU, registers, FIFOs, timers       small: a snapshot copies them whole
//   tables   lookups and counters of the host    not machine state: in no snapshot
//   pages    guards, RAM, flash, devices         large: a snapshot copies only the pages that changed

import { BOOT_FLASH_SIZE, SFR_SIZE } from "./address-map.js";

const KB = 1024;
const MB = 1024 * KB;

export const MEMORY_SIZE = 64 * MB;
/** Enough for a board without memories. V8 collects all garbage for every 64 MB that is asked for, used or not. */
export const BARE_MEMORY_SIZE = 12 * MB;
export const PAGE_SHIFT = 9;
export const PAGE_SIZE = 1 << PAGE_SHIFT;
export const MAX_RAM_SIZE = 512 * KB;
export const MAX_PROGRAM_FLASH_SIZE = 2 * MB;
export const FLASH_STORAGE_SIZE = MAX_PROGRAM_FLASH_SIZE + 2 * BOOT_FLASH_SIZE;
/** ECC covers a quad word of 16 bytes. */
export const QUAD_SHIFT = 4;
export const MAX_COUNTERS = 1 << 20;
export const MAX_IDLE_LOOPS = 4095;
export const DISPATCH_ENTRIES = 1 << 16;

let end = 0;

function reserve(size: number): number {
  const start = end;
  end += Math.ceil(size / PAGE_SIZE) * PAGE_SIZE;
  return start;
}

/** Byte offsets. */
export const Layout = {
  chipCells: reserve(128 * KB),
  observerCells: reserve(64 * KB),
  control: reserve(4 * (1 + MAX_IDLE_LOOPS)),
  /** A byte for each page: zero where compiled code may store without telling the host. */
  pageTraps: reserve(MEMORY_SIZE >> PAGE_SHIFT),
  /** Two bytes for each SFR word: the index of its cell if reading it has no effect, else zero. */
  plainRegisters: reserve(SFR_SIZE / 2),
  /** Pairs of a program counter and the compiled code that starts there. */
  dispatch: reserve(DISPATCH_ENTRIES * 8),
  counters: reserve(MAX_COUNTERS * 4),
  /** A byte of `Guard` bits for each word of RAM. */
  guards: reserve(MAX_RAM_SIZE / 4),
  /** A word for each word of RAM, in which a detector notes the blocks of the heap. It is in no hash. */
  heapNotes: reserve(MAX_RAM_SIZE),
  ram: reserve(MAX_RAM_SIZE),
  /** Program flash, then the lower and the upper boot alias. */
  flash: reserve(FLASH_STORAGE_SIZE),
  /** A byte for each quad word of flash: zero while its check bits match. */
  flashDamage: reserve(FLASH_STORAGE_SIZE >> QUAD_SHIFT),
  devicePages: reserve(0),
} as const;

/** Word indices of the CPU's hottest state. It comes first, so that compiled code reaches it with short offsets. */
export const CpuWord = {
  /** HI and LO of accumulator n are at `hi + 2n` and `lo + 2n`. Words 0 to 31 are the general registers. */
  lo: 32,
  hi: 33,
  /** Bit 0 is set in microMIPS code. */
  pc: 40,
  /** While the next instruction is in a delay slot: the size of its branch, else zero. */
  branchSize: 41,
  branchTarget: 42,
  count: 44,
} as const;

/** Word indices of what the host and compiled code tell each other. */
export const ControlWord = {
  /** Instructions left in the current slice. */
  budget: Layout.control / 4,
  /** A word for each loop that has been idle: its turns until compiled code lets the host look at it again. */
  idleCountdowns: Layout.control / 4 + 1,
} as const;
