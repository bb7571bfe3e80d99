// A digital comparator of the ADC (Registers 28-11 to 28-13).

import { bit, bits, signExtend } from "../../bits.js";
import type { Register } from "../../memory/registers.js";
import { type AdcContext, RESULT_WIDTH } from "./design.js";

const IELOLO = bit(0);
const IELOHI = bit(1);
const IEHILO = bit(2);
const IEHIHI = bit(3);
const IEBTWN = bit(4);
const DCMPED = bit(5);
const DCMPGIEN = bit(6);
const ENDCMP = bit(7);
const AINID = bits(12, 8);
const ADCMPLO = bits(15, 0);
const ADCMPHI = bits(31, 16);
const LIMIT_WIDTH = 16;
const FIRST_VECTOR = 46;

export class DigitalComparator {
  readonly vector: number;

  private readonly channels: Register;
  private readonly limits: Register;
  private readonly control: Register;

  constructor(
    private readonly context: AdcContext,
    index: number,
  ) {
    const { module, design, stir } = context;
    const { prefix, offsets } = design.layout;
    const setting = { writable: -1, onWrite: stir };
    this.vector = FIRST_VECTOR + index;
    this.channels = module.register(`${prefix}CMPEN${index + 1}`, offsets.CMPEN + 8 * index, setting);
    this.limits = module.register(`${prefix}CMP${index + 1}`, offsets.CMPEN + 8 * index + 4, setting);
    this.control = module.register(`${prefix}CMPCON${index + 1}`, offsets.CMPCON + 4 * index, {
      writable: ENDCMP | DCMPGIEN | IEBTWN | IEHIHI | IEHILO | IELOHI | IELOLO,
      onRead: () => {
        const { value } = this.control;
        this.clear();
        if (value & DCMPED) stir();
        return value;
      },
      onWrite: () => {
        if (!this.control.has(ENDCMP)) this.clear();
        stir();
      },
    });
  }

  get isFlagged(): boolean {
    return this.control.has(DCMPED);
  }

  get isInterruptEnabled(): boolean {
    return this.control.has(DCMPGIEN);
  }

  clear(): void {
    this.control.turn(DCMPED, false);
  }

  /** True if it has something new to show. */
  compare(channel: number, value: number, isSigned: boolean): boolean {
    const { control } = this;
    if (!control.has(ENDCMP) || channel >= 32 || !this.channels.has(bit(channel))) return false;
    const data = this.context.design.isFractional ? value << (LIMIT_WIDTH - RESULT_WIDTH) : value;
    const isBelowLow = data < this.limit(ADCMPLO, isSigned);
    const isBelowHigh = data < this.limit(ADCMPHI, isSigned);
    const events = (isBelowLow ? IELOLO : IELOHI) | (isBelowHigh ? IEHILO : IEHIHI);
    if (!control.has(!isBelowLow && isBelowHigh ? events | IEBTWN : events)) return false;
    const before = control.value;
    control.turn(DCMPED, true);
    control.setField(AINID, channel);
    return control.value !== before;
  }

  private limit(mask: number, isSigned: boolean): number {
    const limit = this.limits.field(mask);
    return isSigned ? signExtend(limit, LIMIT_WIDTH) : limit;
  }
}
