// The random number generator (data sheet, section 27). Its thermal noise is the case's seed.

import { bit, bits, parity, scramble } from "../bits.js";
import type { Chip } from "../chip.js";
import type { Timer } from "../clock/timer.js";
import type { Word } from "../memory/cells.js";
import type { Register, RegisterOptions } from "../memory/registers.js";
import { periodOf } from "../time.js";

/** RNGCON, Register 27-2. */
const LOAD = bit(12);
const CONT = bit(10);
const PRNGEN = bit(9);
const TRNGEN = bit(8);
const PLEN = bits(7, 0);

const RESET_PLEN = { EC: 0x64, EF: 0x40 };
const WIDTH = 64;
const NOISE_BIT_TIME = periodOf(25e6);

/** Two registers that hold 64 bits, the lower half first. */
type Pair = readonly [Register, Register];

export class Rng {
  private readonly control: Register;
  private readonly polynomial: Pair;
  private readonly number: Pair;
  private readonly seed: Pair;
  private readonly validBits: Register;
  private readonly refill: Timer;
  /** How many words of noise have been drawn, over all resets. */
  private readonly draws: Word;

  constructor(private readonly chip: Chip) {
    const module = chip.registers.module("RNG", 0xbf8e6000);
    const register = (name: string, offset: number, options: RegisterOptions = {}): Register =>
      module.register(name, offset, { ...options, hasClrSetInv: false });
    const pair = (name: string, offset: number, options: (half: number) => RegisterOptions): Pair => [
      register(`${name}1`, offset, options(0)),
      register(`${name}2`, offset + 4, options(1)),
    ];

    register("RNGVER", 0x00);
    this.control = register("RNGCON", 0x04, {
      reset: RESET_PLEN[chip.part.family],
      writable: CONT | PRNGEN | TRNGEN | PLEN,
      onWrite: (previous, written) => this.controlWritten(previous, written),
    });
    this.polynomial = pair("RNGPOLY", 0x08, () => ({ reset: bits(31, 16), writable: -1 }));
    this.number = pair("RNGNUMGEN", 0x10, (half) => ({ reset: -1, writable: -1, onRead: () => this.readNumber(half) }));
    this.seed = pair("RNGSEED", 0x18, (half) => ({ onRead: () => this.readSeed(half) }));
    this.validBits = register("RNGCNT", 0x20);
    this.draws = chip.state.word(0, "board");
    this.refill = chip.clocks.timer(() => {
      this.validBits.value = WIDTH;
    });
  }

  private controlWritten(previous: number, written: number): void {
    const changed = previous ^ this.control.value;
    if (changed & TRNGEN && this.control.has(TRNGEN)) this.startRefill();
    else if (changed & TRNGEN) this.refill.cancel();
    if (written & LOAD) for (const half of [0, 1]) this.number[half].value = this.readSeed(half);
  }

  private startRefill(): void {
    this.validBits.value = 0;
    this.refill.after(WIDTH * NOISE_BIT_TIME);
  }

  /** Noise is drawn when it is read, so that it follows a seed that was set after start-up. */
  private readSeed(half: number): number {
    if (this.control.has(TRNGEN)) {
      this.seed[half].value = scramble(scramble(this.chip.seed.value) + ++this.draws.value);
      this.startRefill();
    }
    return this.seed[half].value;
  }

  private readNumber(half: number): number {
    const { value } = this.number[half];
    if (this.control.has(PRNGEN)) this.shift(Math.min(this.control.field(PLEN), WIDTH));
    return value;
  }

  /** Replaces all bits of the feedback shift register, one by one. */
  private shift(length: number): void {
    const [low, high] = this.number;
    const [lowTaps, highTaps] = this.polynomial;
    for (let step = 0; step < length; step++) {
      const feedback = parity((low.value & lowTaps.value) ^ (high.value & highTaps.value));
      high.value = ((high.value << 1) | (low.value >>> 31)) & lowestBits(length - 32);
      low.value = ((low.value << 1) | feedback) & lowestBits(length);
    }
  }
}

function lowestBits(count: number): number {
  return count <= 0 ? 0 : bits(Math.min(count, 32) - 1, 0);
}
