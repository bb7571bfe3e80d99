import type { Chip } from "../chip.js";
import type { ReplyEvent } from "../inputs/events.js";
import type { Wire } from "../inputs/inputs.js";
import type { Intake } from "../inputs/intake.js";
import type { ReplySource } from "../inputs/sources.js";
import type { Word } from "../memory/cells.js";

/** The bytes of one bus's `spi` or `i2c` events, one after another. */
export class Replies {
  private readonly wire: Wire<ReplyEvent>;
  private readonly position: Word;
  private readonly intake: Intake;

  constructor(
    private readonly chip: Chip,
    private readonly kind: ReplyEvent["kind"],
    private readonly unit: number,
    onDue: () => void,
  ) {
    this.wire = chip.inputs.wire(`${kind}${unit}`, onDue);
    this.position = chip.state.word(0, "board");
    this.intake = chip.inputs.intake(`${kind}${unit}`);
  }

  get isDue(): boolean {
    return this.current() !== undefined;
  }

  get wasAsked(): boolean {
    return this.intake.count !== 0;
  }

  get source(): ReplySource {
    return { kind: this.kind, unit: this.unit, taken: this.intake.count };
  }

  next(): number | undefined {
    this.intake.take();
    const event = this.current();
    if (!event) return undefined;
    const byte = event.bytes[this.position.value++];
    if (this.position.value === event.bytes.length) this.endEvent();
    return byte;
  }

  /** Drops the events that are due, on a bus where nothing can take them. */
  discard(): void {
    const bus = `${this.kind.toUpperCase()}${this.unit}`;
    while (this.current()) {
      this.chip.notices.raise("input-not-taken", `the board has no fuzzed device on ${bus} to give its replies`);
      this.endEvent();
    }
  }

  private current(): ReplyEvent | undefined {
    while (this.wire.current && this.position.value >= this.wire.current.bytes.length) this.endEvent();
    return this.wire.current;
  }

  private endEvent(): void {
    this.position.value = 0;
    this.wire.advance();
  }
}
