import type { Timer } from "../../clock/timer.js";
import type { Word } from "../../memory/cells.js";
import { ChannelSet, NO_CHANNEL } from "./channel-set.js";
import type { AdcContext, Start } from "./design.js";

/** One sample-and-hold circuit with its converter. Of the channels that wait for it, the lowest goes first. */
export class Circuit {
  private readonly waiting: ChannelSet;
  private readonly channel: Word;
  private readonly end: Timer;

  /** `onResult` tells whether the channel is to be converted again at once; `onDone` follows it. */
  constructor(
    private readonly context: AdcContext,
    private readonly index: number,
    onResult: (channel: number) => boolean,
    onDone: () => void,
  ) {
    const { state, clocks } = context.chip;
    this.waiting = ChannelSet.inCells(state);
    this.channel = state.word(NO_CHANNEL);
    this.end = clocks.timer(() => {
      if (onResult(this.channel.value)) this.begin(this.channel.value, "repeat");
      else this.begin(this.waiting.from(0), "queued");
      onDone();
    });
  }

  get isBusy(): boolean {
    return this.channel.value !== NO_CHANNEL;
  }

  /** A trigger for the channel that is being converted is lost. */
  request(channel: number, start: Start): void {
    if (!this.isBusy) this.begin(channel, start);
    else if (channel !== this.channel.value) this.waiting.turn(channel, true);
  }

  stop(): void {
    this.waiting.clear();
    this.channel.value = NO_CHANNEL;
    this.end.cancel();
  }

  private begin(channel: number, start: Start): void {
    this.channel.value = channel;
    if (channel === NO_CHANNEL) return;
    const { design } = this.context;
    this.waiting.turn(channel, false);
    this.end.afterCycles(design.clock, design.cyclesOf(this.index, start));
  }
}
