// Which trigger converts which channels (Registers 28-7, 28-8 and 28-15 to 28-17).

import { bit, bits } from "../../bits.js";
import type { Word } from "../../memory/cells.js";
import type { Register } from "../../memory/registers.js";
import { ChannelSet } from "./channel-set.js";
import type { AdcContext } from "./design.js";

/** The values of TRGSRCx and STRGSRC. */
export const Trigger = {
  none: 0,
  software: 1,
  softwareLevel: 2,
  scan: 3,
  int0: 4,
  timer1: 5,
  timer3: 6,
  timer5: 7,
  outputCompare1: 8,
  outputCompare3: 9,
  outputCompare5: 10,
  comparator1: 11,
  comparator2: 12,
} as const;
const HARDWARE_TRIGGERS = bits(Trigger.comparator2, Trigger.int0);

/** AN0 to AN11 choose a trigger each. The others can only be scanned. */
const TRIGGERED_CHANNELS = 12;
const CHANNELS_PER_REGISTER = 4;
const TRGSRC = bits(4, 0);
const EVERY_TRGSRC = 0x1f1f1f1f;

export class Triggers {
  /** The channels that a scan converts. */
  readonly scanned: ChannelSet;
  /** The channels that other modules trigger. */
  readonly automatic: ChannelSet;

  private readonly selections: Register[];
  private readonly scanSelection: ChannelSet;
  private readonly usedTriggers: Word;

  constructor(private readonly context: AdcContext) {
    const { chip, module, design } = context;
    const { prefix, offsets } = design.layout;
    const onWrite = (): void => {
      this.configure();
      context.stir();
    };
    this.selections = Array.from({ length: TRIGGERED_CHANNELS / CHANNELS_PER_REGISTER }, (_, index) =>
      module.register(`${prefix}TRG${index + 1}`, offsets.TRG + 4 * index, { writable: EVERY_TRGSRC, onWrite }),
    );
    this.scanSelection = ChannelSet.inRegisters(module, `${prefix}CSS`, offsets.CSS, onWrite);
    this.scanned = ChannelSet.inCells(chip.state);
    this.automatic = ChannelSet.inCells(chip.state);
    this.usedTriggers = chip.state.word();
  }

  /** A bit for each trigger that converts something. */
  get used(): number {
    return this.usedTriggers.value;
  }

  uses(trigger: number): boolean {
    return this.usedTriggers.has(bit(trigger));
  }

  /** Whether any trigger converts the channel. */
  reaches(channel: number): boolean {
    if (this.scanned.has(channel)) return this.context.design.scanSource !== Trigger.none;
    return channel < TRIGGERED_CHANNELS && this.uses(this.triggerOf(channel));
  }

  /** A bit for each channel that has chosen the trigger for itself. */
  channelsOf(trigger: number): number {
    let channels = 0;
    for (let channel = 0; channel < TRIGGERED_CHANNELS; channel++) {
      if (this.triggerOf(channel) === trigger) channels |= bit(channel);
    }
    return channels;
  }

  /** Follows a change of the selections or of STRGSRC. */
  configure(): void {
    const { scanned, automatic, scanSelection } = this;
    const scannable = this.channelsOf(Trigger.scan) | bits(31, TRIGGERED_CHANNELS);
    scanned.assign(scanSelection.low.value & scannable, scanSelection.high.value);
    let used = scanned.isEmpty ? 0 : bit(this.context.design.scanSource);
    if (used & HARDWARE_TRIGGERS) automatic.assign(scanned.low.value, scanned.high.value);
    else automatic.clear();
    for (let channel = 0; channel < TRIGGERED_CHANNELS; channel++) {
      const trigger = bit(this.triggerOf(channel));
      if (trigger & HARDWARE_TRIGGERS) automatic.turn(channel, true);
      used |= trigger;
    }
    this.usedTriggers.value = used & ~(bit(Trigger.none) | bit(Trigger.scan));
  }

  private triggerOf(channel: number): number {
    return (this.selections[channel >> 2].value >>> (8 * (channel & 3))) & TRGSRC;
  }
}
