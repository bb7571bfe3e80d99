// Where conversions end up: result registers, ready bits, comparators, filters, and the interrupts of all of them
// (Registers 28-5, 28-6, 28-9, 28-10 and 28-18).

import type { Register } from "../../memory/registers.js";
import { CHANNEL_COUNT, ChannelSet } from "./channel-set.js";
import { type AdcContext, InputMode, RESULT_WIDTH, repeatRequest } from "./design.js";
import { DigitalComparator } from "./digital-comparator.js";
import { OversamplingFilter } from "./oversampling-filter.js";

const GLOBAL_VECTOR = 44;
const FIRST_DATA_VECTOR = 59;
const COMPARATOR_COUNT = 6;
const FILTER_COUNT = 6;

export class Results {
  readonly ready: ChannelSet;
  readonly interruptEnables: ChannelSet;

  private readonly data: Register[];
  private readonly comparators: DigitalComparator[];
  private readonly filters: OversamplingFilter[];
  private readonly processors: (DigitalComparator | OversamplingFilter)[];

  constructor(private readonly context: AdcContext) {
    const { module, design } = context;
    const { prefix, offsets } = design.layout;
    this.ready = ChannelSet.inRegisters(module, `${prefix}DSTAT`, offsets.DSTAT);
    this.interruptEnables = ChannelSet.inRegisters(module, `${prefix}GIRQEN`, offsets.GIRQEN, () => this.updateAll());
    this.data = Array.from({ length: CHANNEL_COUNT }, (_, channel) =>
      module.register(`${prefix}DATA${channel}`, offsets.DATA + 4 * channel, { onRead: () => this.read(channel) }),
    );
    this.comparators = Array.from({ length: COMPARATOR_COUNT }, (_, index) => new DigitalComparator(context, index));
    this.filters = Array.from({ length: FILTER_COUNT }, (_, index) => new OversamplingFilter(context, index));
    this.processors = [...this.comparators, ...this.filters];
  }

  /** `value` is an integer. True if software could tell that it has come. */
  deliver(channel: number, value: number): boolean {
    const { design } = this.context;
    const formatted = formatResult(value, design.isFractional);
    let isNew = !this.ready.has(channel) || this.data[channel].value !== formatted;
    this.data[channel].value = formatted;
    this.ready.turn(channel, true);
    const isSigned = (design.modeOf(channel) & InputMode.signed) !== 0;
    for (const comparator of this.comparators) isNew = comparator.compare(channel, value, isSigned) || isNew;
    for (const filter of this.filters) isNew = filter.accumulate(channel, value) || isNew;
    isNew = repeatRequest(this.context.chip, FIRST_DATA_VECTOR + channel) || isNew;
    this.updateChannel(channel);
    return isNew;
  }

  isOversampling(channel: number): boolean {
    for (const filter of this.filters) if (filter.awaits(channel)) return true;
    return false;
  }

  clear(): void {
    this.ready.clear();
    for (const processor of this.processors) processor.clear();
    this.updateAll();
  }

  updateAll(): void {
    for (let channel = 0; channel < CHANNEL_COUNT; channel++) this.updateChannel(channel);
    this.update();
  }

  /** Every interrupt but those of single channels. */
  update(): void {
    const { chip, design } = this.context;
    let isRequested = (design.updateStatus?.() ?? false) || this.ready.overlaps(this.interruptEnables);
    for (const { vector, isFlagged, isInterruptEnabled } of this.processors) {
      chip.interrupts.hold(vector, isFlagged && (isInterruptEnabled || !design.layout.gatesInterrupts));
      isRequested ||= isFlagged && isInterruptEnabled;
    }
    chip.interrupts.hold(GLOBAL_VECTOR, isRequested);
  }

  private read(channel: number): number {
    if (this.ready.has(channel)) {
      this.ready.turn(channel, false);
      this.updateChannel(channel);
      this.context.stir();
    }
    return this.data[channel].value;
  }

  private updateChannel(channel: number): void {
    const { chip, design } = this.context;
    const isEnabled =
      !design.layout.gatesInterrupts ||
      this.interruptEnables.has(channel) ||
      design.interruptsEarly?.(channel) === true;
    chip.interrupts.hold(FIRST_DATA_VECTOR + channel, isEnabled && this.ready.has(channel));
  }
}

export function formatResult(value: number, isFractional: boolean): number {
  return isFractional ? value << (32 - RESULT_WIDTH) : value;
}
