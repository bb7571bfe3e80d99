// What `mfc0`, `mtc0` and `rdhwr` see (data sheet, Table 3-3).

import { bit, bits, field, withField } from "../../bits.js";
import type { Family } from "../../devices/parts.js";
import type { Word } from "../../memory/cells.js";
import type { State } from "../../memory/state.js";
import type { Notices } from "../../notices.js";
import type { Cp0, Cp0Surroundings } from "../cp0.js";
import { CpuException, ExceptionCode } from "../exception.js";
import { BadInstruction } from "./bad-instruction.js";
import { Cause, Config, Config3, IntCtl, SrsCtl, Status } from "./fields.js";
import { EntryHi, EntryLo, PageGrain, TLB_ENTRIES } from "./tlb.js";

interface Cp0Register {
  /** The cell that reading gives, if it is that simple; and the bits of it that writing changes, if that is. */
  readonly cell?: Word;
  readonly writable?: number;
  read(): number;
  write(value: number): void;
}

type Row = readonly [number: number, select: number, register: Cp0Register];

const PRID = { EC: 0x00019e28, EF: 0x0001a720 };
const CONFIG1 = { EC: 0x9e9b0d9a, EF: 0x9e9b0d9b };
/** Set in a Config or PerfCtl register that another follows. */
const MORE = bit(31);
const CONFIG5_NF = bit(0);
const CONFIG7_WII = bit(31);
const PERFCTL_WRITABLE = bits(10, 0);
const PERFCTL_COUNTS = bits(3, 0);
const CACHE_LINE_SIZE = 16;
const CYCLES_PER_COUNT = 2;
const HardwareRegister = { CPUNum: 0, SYNCI_Step: 1, CC: 2, CCRes: 3, ULR: 29 } as const;

const STATUS_LEVELS = Status.IPL7 | Status.IPL | Status.IM;
const STATUS_MODES = Status.BEV | Status.UM | Status.ERL | Status.EXL | Status.IE;
const STATUS_WRITABLE = Status.CU0 | Status.RP | Status.MX | STATUS_LEVELS | STATUS_MODES;
export const STATUS_CLEARABLE = Status.TS | Status.SR | Status.NMI;
const SOFTWARE_INTERRUPTS = Cause.IP0 | Cause.IP1;
/** View_IPL and View_RIPL hold two software bits, then eight of level. */
const VIEW_TOP_BIT = bit(9);

function constant(value: number): Cp0Register {
  return { read: () => value | 0, write: () => {} };
}

function plain(word: Word, writable: number): Cp0Register {
  return {
    cell: word,
    writable,
    read: () => word.value,
    write: (value) => (word.value = (word.value & ~writable) | (value & writable)),
  };
}

/** A register that the CPU does not have reads as zero and ignores writes. */
export class Cp0Registers {
  readonly statusWritable: number;

  private readonly registers = new Array<Cp0Register>(32 * 8).fill(constant(0));
  private readonly state: State;
  private readonly notices: Notices;
  private readonly userLocal: Word;
  private readonly hwrEna: Word;

  constructor(
    private readonly cp0: Cp0,
    { state, notices, bus, part: { family } }: Cp0Surroundings,
  ) {
    this.state = state;
    this.notices = notices;
    this.userLocal = state.word();
    this.hwrEna = state.word();
    this.statusWritable = STATUS_WRITABLE | (family === "EF" ? Status.CU1 | Status.FR : 0);
    const rows = [...this.memoryRows(), ...this.exceptionRows(), ...this.identityRows(family), ...this.otherRows()];
    if (family === "EF") rows.push(...this.release5Rows(new BadInstruction(cp0, state, bus)));
    for (const [number, select, register] of rows) this.registers[8 * number + select] = register;
  }

  at(number: number, select: number): Cp0Register {
    return this.registers[8 * number + select];
  }

  read(number: number, select: number): number {
    return this.at(number, select).read();
  }

  write(number: number, select: number, value: number): void {
    this.at(number, select).write(value);
  }

  writeStatus(value: number): void {
    const { status } = this.cp0;
    status.value = (value & this.statusWritable) | (value & status.value & STATUS_CLEARABLE);
    this.cp0.interruptsChanged();
  }

  readHardwareRegister(number: number): number {
    if (this.cp0.isAccessible || this.hwrEna.has(bit(number))) {
      if (number === HardwareRegister.CPUNum) return 0;
      if (number === HardwareRegister.SYNCI_Step) return CACHE_LINE_SIZE;
      if (number === HardwareRegister.CC) return this.cp0.coreTimer.count;
      if (number === HardwareRegister.CCRes) return CYCLES_PER_COUNT;
      if (number === HardwareRegister.ULR) return this.userLocal.value;
    }
    throw new CpuException(ExceptionCode.reservedInstruction);
  }

  private memoryRows(): Row[] {
    const { tlb, badVAddr, llAddr } = this.cp0;
    const entryLo = (word: Word): Cp0Register => ({
      read: () => word.value,
      // RI and XI have the same positions as their enables.
      write: (value) => (word.value = value & (bits(25, 0) | (tlb.pageGrain.value & (EntryLo.RI | EntryLo.XI)))),
    });
    return [
      [0, 0, plain(tlb.index, TLB_ENTRIES - 1)],
      [1, 0, { read: () => tlb.random, write: () => {} }],
      [2, 0, entryLo(tlb.entryLo0)],
      [3, 0, entryLo(tlb.entryLo1)],
      [4, 0, plain(tlb.context, bits(31, 23))],
      [5, 0, plain(tlb.pageMask, bits(28, 13))],
      [5, 1, plain(tlb.pageGrain, PageGrain.RIE | PageGrain.XIE | PageGrain.IEC)],
      [6, 0, plain(tlb.wired, TLB_ENTRIES - 1)],
      [8, 0, plain(badVAddr, 0)],
      [10, 0, plain(tlb.entryHi, EntryHi.VPN2 | EntryHi.ASID)],
      [17, 0, plain(llAddr, 0)],
    ];
  }

  private exceptionRows(): Row[] {
    const { cp0 } = this;
    const { status, cause, srsCtl, coreTimer } = cp0;
    const readLevels = (): number =>
      status.field(Status.IPL | Status.IM) | (status.has(Status.IPL7) ? VIEW_TOP_BIT : 0);
    const writeLevels = (view: number): void => {
      const lowBits = withField(status.value, Status.IPL | Status.IM, view);
      this.writeStatus(withField(lowBits, Status.IPL7, field(view, VIEW_TOP_BIT)));
    };
    const writeRequests = (view: number): void => this.writeCause(withField(cause.value, SOFTWARE_INTERRUPTS, view));
    const intCtlWritable = Object.values(IntCtl).reduce((all, mask) => all | mask);
    return [
      [9, 0, { read: () => coreTimer.count, write: (value) => (coreTimer.count = value) }],
      [11, 0, { read: () => coreTimer.compare, write: (value) => (coreTimer.compare = value) }],
      [12, 0, { cell: status, read: () => status.value, write: (value) => this.writeStatus(value) }],
      [12, 1, plain(cp0.intCtl, intCtlWritable)],
      [12, 2, plain(srsCtl, SrsCtl.ESS | SrsCtl.PSS)],
      [12, 3, this.storage()], // SRSMap
      [12, 4, { read: readLevels, write: writeLevels }], // View_IPL
      [12, 5, this.storage(bits(7, 0))], // SRSMap2
      [13, 0, { cell: cause, read: () => cause.value, write: (value) => this.writeCause(value) }],
      [13, 4, { read: () => cause.field(Cause.RIPL | SOFTWARE_INTERRUPTS), write: writeRequests }], // View_RIPL
      [13, 5, plain(cp0.nestedExc, 0)],
      [14, 0, plain(cp0.epc, -1)],
      [14, 2, plain(cp0.nestedEpc, -1)],
      [15, 1, plain(cp0.ebase, bits(29, 12))],
      [30, 0, plain(cp0.errorEpc, -1)],
    ];
  }

  private identityRows(family: Family): Row[] {
    return [
      [15, 0, constant(PRID[family])],
      [15, 2, this.storage(bits(31, 9))], // CDMMBase
      [16, 0, plain(this.cp0.config, Config.K0)],
      [16, 1, constant(CONFIG1[family])],
      [16, 2, constant(MORE)],
      [16, 3, plain(this.cp0.config3, Config3.ISAONEXC)],
      [16, 4, constant(MORE)],
      [16, 5, constant(CONFIG5_NF)],
      [16, 7, constant(CONFIG7_WII)],
    ];
  }

  private otherRows(): Row[] {
    const { watchpoints } = this.cp0;
    const writeWatchLo = (pair: number, value: number): void => {
      watchpoints.writeLo(pair, value);
      this.cp0.interruptsChanged();
    };
    return [
      [4, 2, plain(this.userLocal, -1)],
      [7, 0, plain(this.hwrEna, bit(HardwareRegister.ULR) | bits(3, 0))],
      ...watchpoints.pairs.flatMap(({ lo, hi }, pair): Row[] => [
        [18, pair, { read: () => lo.value, write: (value) => writeWatchLo(pair, value) }],
        [19, pair, { read: () => hi.value, write: (value) => watchpoints.writeHi(pair, value) }],
      ]),
      [25, 0, this.performanceControl(MORE)],
      [25, 1, this.storage()], // PerfCnt0
      [25, 2, this.performanceControl(0)],
      [25, 3, this.storage()], // PerfCnt1
      [26, 0, this.storage(bits(29, 28))], // ErrCtl
      [28, 0, this.storage()], // TagLo
      [28, 1, this.storage()], // DataLo
    ];
  }

  private release5Rows({ instruction, priorBranch }: BadInstruction): Row[] {
    return [
      [8, 1, plain(instruction, 0)],
      [8, 2, plain(priorBranch, 0)],
      [31, 2, this.storage()], // KScratch1
      [31, 3, this.storage()], // KScratch2
    ];
  }

  /** A register that keeps what is written and has no effect. */
  private storage(writable = -1): Cp0Register {
    return plain(this.state.word(), writable);
  }

  private performanceControl(initial: number): Cp0Register {
    const { read, write } = plain(this.state.word(initial), PERFCTL_WRITABLE);
    return {
      read,
      write: (value) => {
        if (value & PERFCTL_COUNTS) this.notices.raise("unmodelled", "PerfCtl: the performance counters do not count");
        write(value);
      },
    };
  }

  private writeCause(value: number): void {
    const { cause, coreTimer, coreInterrupt } = this.cp0;
    const writable = Cause.DC | Cause.IV | SOFTWARE_INTERRUPTS | (cause.value & Cause.WP);
    const changed = (cause.value ^ value) & writable;
    cause.value ^= changed;
    coreTimer.setStopped(cause.has(Cause.DC));
    if (changed & Cause.IP0) coreInterrupt.emit(1, cause.has(Cause.IP0));
    if (changed & Cause.IP1) coreInterrupt.emit(2, cause.has(Cause.IP1));
    this.cp0.interruptsChanged();
  }
}
