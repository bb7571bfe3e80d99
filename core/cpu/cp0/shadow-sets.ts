import type { Word } from "../../memory/cells.js";
import type { State } from "../../memory/state.js";
import { SrsCtl } from "./fields.js";

export const SET_COUNT = 8;
export const SET_SIZE = 32;
const SEVEN_SHADOW_SETS = 0x1c000000;

/** The eight sets of general registers. The current one lives in the CPU's own words, where compiled code finds it. */
export class ShadowSets {
  readonly srsCtl: Word;
  /** All sets. That of the current one is out of date. */
  readonly parked: Int32Array;

  private readonly current: Int32Array;

  constructor(state: State) {
    this.current = state.words;
    this.srsCtl = state.word(SEVEN_SHADOW_SETS);
    this.parked = state.wordArray(SET_SIZE * SET_COUNT);
  }

  /** Makes the current set the previous one. */
  enter(set: number): void {
    this.srsCtl.setField(SrsCtl.PSS, this.srsCtl.field(SrsCtl.CSS));
    this.switchTo(set);
  }

  leave(): void {
    this.switchTo(this.previous);
  }

  readPrevious(register: number): number {
    return this.read(this.previous, register);
  }

  read(set: number, register: number): number {
    return this.isCurrent(set) ? this.current[register] : this.parked[SET_SIZE * (set % SET_COUNT) + register];
  }

  writePrevious(register: number, value: number): void {
    if (register === 0) return;
    if (this.isCurrent(this.previous)) this.current[register] = value;
    else this.parked[SET_SIZE * this.previous + register] = value;
  }

  private switchTo(requested: number): void {
    const { current, parked } = this;
    const from = this.srsCtl.field(SrsCtl.CSS);
    const to = requested % SET_COUNT;
    if (to === from) return;
    for (let register = 1; register < SET_SIZE; register++) {
      parked[SET_SIZE * from + register] = current[register];
      current[register] = parked[SET_SIZE * to + register];
    }
    this.srsCtl.setField(SrsCtl.CSS, to);
  }

  private get previous(): number {
    return this.srsCtl.field(SrsCtl.PSS) % SET_COUNT;
  }

  private isCurrent(set: number): boolean {
    return set % SET_COUNT === this.srsCtl.field(SrsCtl.CSS);
  }
}
