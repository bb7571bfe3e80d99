// The interrupt controller (data sheet, section 7).

import { bit, bits, lowestBit } from "../bits.js";
import type { Clocks } from "../clock/clocks.js";
import type { Timer } from "../clock/timer.js";
import type { Cp0, InterruptInput } from "../cpu/cp0.js";
import type { Family } from "../devices/parts.js";
import type { Flag, Word } from "../memory/cells.js";
import type { Register, Registers } from "../memory/registers.js";
import type { State } from "../memory/state.js";
import { Signal } from "../signal.js";

const VECTOR_COUNT = { EC: 191, EF: 214 };
const UNUSED_VECTORS = { EC: [45, 58, 108], EF: [108, 191, 195, 197, 203, 204, 211, 212] };
const TPC = bits(10, 8);
const MVEC = bit(12);
const NMIKEY = bits(31, 24);
const NMI_KEY_VALUE = 0x4e;
const SS0 = bit(0);
const SINGLE_VECTOR_OFFSET = 0x200;
const CORE_TIMER_VECTOR = 0;
const NO_VECTOR = -1;

export class InterruptController implements InterruptInput {
  /** A source has asked for an interrupt, whether or not it is enabled or flagged already. This triggers DMA. */
  readonly raised = new Signal<[vector: number]>();
  /** `needsRequests` may have become true for a vector. */
  readonly requestsNeeded = new Signal<[vector: number]>();
  /** Software has written IFSx, IECx or IPCx. */
  readonly configured = new Signal();
  /** An enabled source is flagged, but its priority keeps it from ever being taken. */
  readonly requestedAtPriorityZero = new Signal<[vector: number]>();
  /** EF only: software has written the key to INTCON.NMIKEY. */
  readonly nmiKeyWritten = new Signal();
  readonly intcon: Register;
  readonly vectorCount: number;
  readonly requestedPriority: Word;

  private readonly priss: Register;
  private readonly intstat: Register;
  private readonly iptmr: Register;
  private readonly flags: Register[];
  private readonly enables: Register[];
  private readonly priorities: Register[];
  private readonly offsets: Register[];
  /** The persistent sources whose cause stands. */
  private readonly standing: Int32Array;
  /** Each holds the vector that one watcher wants every request of. */
  private readonly watches: Word[] = [];
  private readonly requestedVector: Word;
  private readonly proximityTimer: Timer;
  /** Set from the end of the proximity timer until the requests that it gathered are served. */
  private readonly isProximityOver: Flag;

  constructor(
    family: Family,
    private readonly state: State,
    registers: Registers,
    private readonly clocks: Clocks,
    private readonly cp0: Cp0,
  ) {
    this.vectorCount = VECTOR_COUNT[family];
    const module = registers.module("INT", 0xbf810000);
    const bank = (name: string, offset: number, perRegister: number, bitsOfVector: number): Register[] =>
      Array.from({ length: Math.ceil(this.vectorCount / perRegister) }, (_, index) =>
        module.register(`${name}${index}`, offset + 0x10 * index, {
          writable: writableBits(family, index * perRegister, perRegister, bitsOfVector),
          onWrite: name === "IFS" ? (previous) => this.flagsWritten(index, previous) : () => this.reconfigure(),
        }),
      );

    this.intcon = module.register("INTCON", 0x00, {
      writable: 0x171f,
      onWrite: (_previous, written) => {
        if (family === "EF" && (written & NMIKEY) >>> 24 === NMI_KEY_VALUE) this.nmiKeyWritten.emit();
        this.updateRequest();
      },
    });
    this.priss = module.register("PRISS", 0x10, { writable: 0xfffffff1 });
    this.intstat = module.register("INTSTAT", 0x20);
    this.iptmr = module.register("IPTMR", 0x30, { writable: -1 });
    this.flags = bank("IFS", 0x40, 32, 1);
    this.enables = bank("IEC", 0xc0, 32, 1);
    this.priorities = bank("IPC", 0x140, 4, 0x1f);
    this.offsets = Array.from({ length: this.vectorCount }, (_, vector) =>
      module.register(`OFF${String(vector).padStart(3, "0")}`, 0x540 + 4 * vector, {
        writable: bits(17, 1),
        hasClrSetInv: false,
      }),
    );
    this.standing = state.wordArray(this.flags.length);
    this.requestedVector = state.word();
    this.requestedPriority = state.word();
    this.isProximityOver = state.flag();
    this.proximityTimer = clocks.timer(() => {
      this.isProximityOver.value = true;
      this.updateRequest();
    });

    cp0.interruptInput = this;
    // The core holds its requests: the timer's until Compare is written, software's until Cause is.
    cp0.coreInterrupt.listen((vector, requested) => {
      if (vector === CORE_TIMER_VECTOR || !requested) this.hold(vector, requested);
      else this.pulse(vector);
    });
  }

  get priority(): number {
    return this.requestedPriority.value;
  }

  /** A non-persistent source: sets the flag once. */
  pulse(vector: number): void {
    this.setFlag(vector);
    this.raised.emit(vector);
  }

  /** A persistent source: while its cause stands, the flag returns at once when software clears it. */
  hold(vector: number, causeStands: boolean): void {
    if (causeStands === this.isStanding(vector)) return;
    this.standing[vector >> 5] ^= bit(vector);
    if (causeStands) this.pulse(vector);
  }

  /** Like `hold`, for a cause that has just arisen once more, such as a further character: DMA hears of each. */
  holdAnew(vector: number, causeStands: boolean): void {
    if (causeStands && this.isStanding(vector)) this.pulse(vector);
    else this.hold(vector, causeStands);
  }

  /**
   * A timer whose flag is set stops emitting `raised`, so that idle time can be skipped. Whoever is triggered by a
   * vector (DMA, the ADC) takes a watch in its constructor, and points it at that vector while it wants every request.
   */
  createWatch(): (vector: number | undefined) => void {
    const watch = this.state.word(NO_VECTOR);
    this.watches.push(watch);
    return (vector = NO_VECTOR) => {
      if (vector === watch.value) return;
      watch.value = vector;
      if (vector !== NO_VECTOR) this.requestsNeeded.emit(vector);
    };
  }

  /** Whether anybody could tell if a further request were left out. */
  needsRequests(vector: number): boolean {
    return !this.isFlagged(vector) || this.watches.some((watch) => watch.value === vector);
  }

  isStanding(vector: number): boolean {
    return (this.standing[vector >> 5] & bit(vector)) !== 0;
  }

  isFlagged(vector: number): boolean {
    return this.flags[vector >> 5].has(bit(vector));
  }

  isEnabled(vector: number): boolean {
    return this.enables[vector >> 5].has(bit(vector));
  }

  priorityOf(vector: number): number {
    return this.urgencyOf(vector) >> 2;
  }

  acknowledge(): { vector: number; offset: number; shadowSet: number } {
    const vector = this.requestedVector.value;
    const { priority } = this;
    this.intstat.value = (priority << 8) | vector;
    if (!this.intcon.has(MVEC)) return { vector, offset: SINGLE_VECTOR_OFFSET, shadowSet: this.priss.field(SS0) };
    const shadowSet = (this.priss.value >>> (4 * priority)) & 15;
    return { vector, offset: this.offsets[vector].value, shadowSet: shadowSet < 8 ? shadowSet : 0 };
  }

  /** Priority, then subpriority. */
  private urgencyOf(vector: number): number {
    return vector < this.vectorCount ? (this.priorities[vector >> 2].value >>> (8 * (vector & 3))) & 31 : 0;
  }

  private setFlag(vector: number): void {
    if (this.isFlagged(vector)) return;
    this.flags[vector >> 5].turn(bit(vector), true);
    if (this.isEnabled(vector)) this.updateRequest();
  }

  private flagsWritten(group: number, previous: number): void {
    this.reconfigure();
    for (let cleared = previous & ~this.flags[group].value; cleared !== 0; cleared &= cleared - 1) {
      this.requestsNeeded.emit(32 * group + lowestBit(cleared));
    }
  }

  private reconfigure(): void {
    for (let group = 0; group < this.flags.length; group++) this.flags[group].value |= this.standing[group];
    this.updateRequest();
    this.configured.emit();
  }

  private updateRequest(): void {
    let winner = 0;
    let winningUrgency = 0;
    for (let group = 0; group < this.flags.length; group++) {
      for (let rest = this.flags[group].value & this.enables[group].value; rest !== 0; rest &= rest - 1) {
        const vector = 32 * group + lowestBit(rest);
        const urgency = this.urgencyOf(vector);
        if (urgency >> 2 === 0) this.requestedAtPriorityZero.emit(vector);
        if (urgency <= winningUrgency) continue;
        winner = vector;
        winningUrgency = urgency;
      }
    }
    this.requestedVector.value = winner;
    this.requestedPriority.value = this.intcon.has(TPC)
      ? this.afterProximity(winningUrgency >> 2)
      : winningUrgency >> 2;
    this.cp0.interruptsChanged();
  }

  /** Holds back requests up to priority TPC for IPTMR cycles after the first of them. */
  private afterProximity(priority: number): number {
    if (priority === 0) this.isProximityOver.value = false;
    const isHeld = priority > 0 && priority <= this.intcon.field(TPC) && this.iptmr.value !== 0;
    if (!isHeld || this.isProximityOver.value) return priority;
    if (!this.proximityTimer.isPending) this.proximityTimer.afterCycles(this.clocks.sysclk, this.iptmr.value >>> 0);
    return 0;
  }
}

/** Of a register that `count` vectors share. */
function writableBits(family: Family, firstVector: number, count: number, bitsOfVector: number): number {
  let writable = 0;
  for (let place = 0; place < count && firstVector + place < VECTOR_COUNT[family]; place++) {
    if (!UNUSED_VECTORS[family].includes(firstVector + place)) writable |= bitsOfVector << ((32 / count) * place);
  }
  return writable;
}
