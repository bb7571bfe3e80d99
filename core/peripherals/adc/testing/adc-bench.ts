import { Bench } from "../../../testing/bench.js";
import { SECOND } from "../../../time.js";

export class AdcBench extends Bench {
  /** The channels that a fuzzer would be told of. */
  get channels(): number[] {
    return this.sources().flatMap((source) => (source.kind === "adc" ? [source.channel] : []));
  }

  get isAtRest(): boolean {
    return this.chip.scheduler.nextDeadline > this.time + SECOND;
  }

  setCode(channel: number, level: number): this {
    this.send({ kind: "adc", at: 0, channel, scale: "code", level });
    return this;
  }

  standing(...vectors: number[]): boolean[] {
    return vectors.map((vector) => this.chip.interrupts.isStanding(vector));
  }
}
