// An oversampling filter of the ADC (Register 28-14). On EF it can also average.

import { bit, bits } from "../../bits.js";
import type { Word } from "../../memory/cells.js";
import type { Register } from "../../memory/registers.js";
import { type AdcContext, RESULT_WIDTH } from "./design.js";

const FLTRDATA = bits(15, 0);
const CHNLID = bits(21, 16);
const AFRDY = bit(24);
const AFGIEN = bit(25);
const OVRSAM = bits(28, 26);
const DFMODE = bit(29);
const DATA16EN = bit(30);
const AFEN = bit(31);
export const EC_FILTER_BITS = AFEN | OVRSAM | AFGIEN | CHNLID;
export const EF_FILTER_BITS = AFEN | DATA16EN | DFMODE | OVRSAM | AFGIEN | bits(20, 16);

const DATA_WIDTH = 16;
const FIRST_VECTOR = 52;
/** For each OVRSAM: it sums two to the power of `growth` samples, and drops `shift` bits of the sum. */
const OVERSAMPLING = [
  { growth: 2, shift: 1 },
  { growth: 4, shift: 2 },
  { growth: 6, shift: 3 },
  { growth: 8, shift: 4 },
  { growth: 1, shift: 0 },
  { growth: 3, shift: 1 },
  { growth: 5, shift: 2 },
  { growth: 7, shift: 3 },
];
const AVERAGING = OVERSAMPLING.map((_, ratio) => ({ growth: ratio + 1, shift: ratio + 1 }));

export class OversamplingFilter {
  readonly vector: number;

  private readonly control: Register;
  private readonly sum: Word;
  private readonly count: Word;

  constructor(
    private readonly context: AdcContext,
    index: number,
  ) {
    const { chip, module, design, stir } = context;
    const { prefix, offsets, writableFilterBits } = design.layout;
    this.vector = FIRST_VECTOR + index;
    this.control = module.register(`${prefix}FLTR${index + 1}`, offsets.FLTR + 4 * index, {
      writable: writableFilterBits,
      onRead: () => {
        const { value } = this.control;
        this.control.turn(AFRDY, false);
        if (value & AFRDY) stir();
        return value;
      },
      onWrite: (previous) => {
        if (!this.control.has(AFEN) || (previous ^ this.control.value) & (CHNLID | OVRSAM | DFMODE)) this.clear();
        stir();
      },
    });
    this.sum = chip.state.word();
    this.count = chip.state.word();
  }

  get isFlagged(): boolean {
    return this.control.has(AFRDY);
  }

  get isInterruptEnabled(): boolean {
    return this.control.has(AFGIEN);
  }

  /** Once a trigger has brought its first sample, it asks for the others by itself. */
  awaits(channel: number): boolean {
    return this.count.value !== 0 && this.control.field(CHNLID) === channel;
  }

  clear(): void {
    this.control.turn(AFRDY, false);
    this.restart();
  }

  /** True if it has something new to show. */
  accumulate(channel: number, value: number): boolean {
    const { control } = this;
    if (!control.has(AFEN) || control.field(CHNLID) !== channel) return false;
    const { growth, shift } = (control.has(DFMODE) ? AVERAGING : OVERSAMPLING)[control.field(OVRSAM)];
    this.sum.value += value;
    if (++this.count.value < bit(growth)) return false;
    const before = control.value;
    control.setField(FLTRDATA, this.format(growth, shift));
    control.turn(AFRDY, true);
    this.restart();
    return control.value !== before;
  }

  private format(growth: number, shift: number): number {
    const { control, sum } = this;
    if (!this.context.design.isFractional) return sum.value >> shift;
    const kept = control.has(DFMODE) && control.has(DATA16EN) ? sum.value : (sum.value >> shift) << shift;
    return (kept << (DATA_WIDTH - RESULT_WIDTH)) >> growth;
  }

  private restart(): void {
    this.sum.value = 0;
    this.count.value = 0;
  }
}
