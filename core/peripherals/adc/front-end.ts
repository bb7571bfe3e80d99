// The analog side of the ADC: which pins a channel measures, and what number that gives (Register 28-4).

import { bit } from "../../bits.js";
import type { AdcSource } from "../../inputs/sources.js";
import { type AnalogInputs, isInternal, MAX_CODE } from "../analog-inputs.js";
import { CHANNEL_COUNT } from "./channel-set.js";
import { type AdcContext, circuitOf, InputMode, RESULT_WIDTH, SHARED_CIRCUIT } from "./design.js";

const FIRST_ALTERNATE_INPUT = 45;
const FIRST_NEGATIVE_INPUT = 5;
const MID_SCALE = bit(RESULT_WIDTH - 1);
const NOT_YET = -1;

export class FrontEnd {
  // These only serve to describe the sources.
  private readonly triggeredAt: Float64Array;
  private readonly periods: Float64Array;

  constructor(
    private readonly context: AdcContext,
    private readonly inputs: AnalogInputs,
  ) {
    const { state } = context.chip;
    this.triggeredAt = state.realArray(CHANNEL_COUNT, "observer", NOT_YET);
    this.periods = state.realArray(CHANNEL_COUNT, "observer");
  }

  /** As an integer. A lower resolution leaves the low bits zero. */
  measure(channel: number): number {
    const { design } = this.context;
    const mode = design.modeOf(channel);
    let code = this.inputs.code(this.positiveInputOf(channel));
    if (mode & InputMode.differential) code = MID_SCALE + ((code - this.inputs.code(negativeInputOf(channel))) >> 1);
    code &= -1 << (RESULT_WIDTH - design.resolutionOf(circuitOf(channel)));
    return mode & InputMode.signed ? code - MID_SCALE : code;
  }

  noteTrigger(channel: number): void {
    const { time } = this.context.chip.scheduler;
    if (this.triggeredAt[channel] !== NOT_YET) this.periods[channel] = time - this.triggeredAt[channel];
    this.triggeredAt[channel] = time;
  }

  /** The pins of the channels that have been converted or are set up to be. No board changes an internal input. */
  sources(isSetUp: (channel: number) => boolean): AdcSource[] {
    const sources = new Map<number, AdcSource>();
    this.periods.forEach((samplePeriod, channel) => {
      if (isInternal(channel) || (this.triggeredAt[channel] === NOT_YET && !isSetUp(channel))) return;
      const inputs = [this.positiveInputOf(channel)];
      if (this.context.design.modeOf(channel) & InputMode.differential) inputs.push(negativeInputOf(channel));
      for (const input of inputs) sources.set(input, { kind: "adc", channel: input, maxCode: MAX_CODE, samplePeriod });
    });
    return [...sources.values()];
  }

  private positiveInputOf(channel: number): number {
    const isAlternate = channel < SHARED_CIRCUIT && this.context.design.usesAlternateInput(channel);
    return isAlternate ? FIRST_ALTERNATE_INPUT + channel : channel;
  }
}

function negativeInputOf(channel: number): number {
  return FIRST_NEGATIVE_INPUT + circuitOf(channel);
}
