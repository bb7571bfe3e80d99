import type { Chip } from "../../core/chip.js";
import type { CanFrame } from "../../core/inputs/events.js";
import type { ResetCause } from "../../core/signals.js";
import type { Picoseconds } from "../../core/time.js";
import type { Reset, SentBytes, SentFrame } from "./chip-view.js";

interface Entry<Item> {
  readonly time: Picoseconds;
  readonly unit: number;
  readonly item: Item;
  readonly previous: Entry<Item> | undefined;
}

/** A list that only grows at its head, so that every snapshot can keep the part that it has seen. */
class Log<Item> {
  private readonly head: { get(): Entry<Item> | undefined; set(entry: Entry<Item>): void };

  constructor(private readonly chip: Chip) {
    this.head = chip.state.observerValue<Entry<Item> | undefined>(undefined);
  }

  add(unit: number, item: Item): void {
    this.head.set({ time: this.chip.scheduler.time, unit, item, previous: this.head.get() });
  }

  /** What has come since the case began, oldest first. */
  of(unit: number): { at: Picoseconds; item: Item }[] {
    const { origin } = this.chip.inputs;
    const found = [];
    for (let entry = this.head.get(); entry && entry.time >= origin; entry = entry.previous) {
      if (entry.unit === unit) found.push({ at: entry.time - origin, item: entry.item });
    }
    return found.reverse();
  }
}

const WHOLE_CHIP = 0;

/** What has come out of the chip. It follows snapshots. */
export class Outputs {
  private readonly characters: Log<number>;
  private readonly frames: Log<CanFrame>;
  private readonly restarts: Log<ResetCause>;

  constructor(chip: Chip) {
    this.characters = new Log(chip);
    this.frames = new Log(chip);
    this.restarts = new Log(chip);
    chip.signals.uartSent.listen((unit, character) => this.characters.add(unit, character));
    chip.signals.canSent.listen((unit, frame) => this.frames.add(unit, frame));
    chip.signals.reset.listen((cause) => this.restarts.add(WHOLE_CHIP, cause));
  }

  uart(unit: number): SentBytes {
    const sent = this.characters.of(unit);
    const bytes = new Uint8Array(sent.map(({ item }) => item));
    return { bytes, text: Buffer.from(bytes).toString("utf8"), times: sent.map(({ at }) => at) };
  }

  can(unit: number): SentFrame[] {
    return this.frames.of(unit).map(({ at, item: { id, extended, remote, dlc, bytes } }) => {
      return { at, id, extended, remote, dlc, bytes };
    });
  }

  resets(): Reset[] {
    return this.restarts.of(WHOLE_CHIP).map(({ at, item }) => ({ at, cause: item }));
  }
}
