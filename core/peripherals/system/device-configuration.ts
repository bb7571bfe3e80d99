// The configuration words as the last reset loaded them (data sheet, section 34.1).

import type { Chip, Peripheral } from "../../chip.js";
import type { Word } from "../../memory/cells.js";
import { readConfiguration } from "./configuration-words.js";

export class DeviceConfiguration implements Peripheral {
  readonly devcfg0: Word;
  readonly devcfg1: Word;
  readonly devcfg2: Word;
  readonly devcfg3: Word;

  constructor(private readonly chip: Chip) {
    this.devcfg0 = chip.state.word();
    this.devcfg1 = chip.state.word();
    this.devcfg2 = chip.state.word();
    this.devcfg3 = chip.state.word();
  }

  afterReset(): void {
    [this.devcfg0.value, this.devcfg1.value, this.devcfg2.value, this.devcfg3.value] = readConfiguration(
      this.chip,
    ).words;
  }
}
