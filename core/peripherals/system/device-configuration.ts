// What a reset loads from boot flash (data sheet, sections 4.1 and 34.1).

import type { Chip, Peripheral } from "../../chip.js";
import { BOOT_FLASH_1, BOOT_FLASH_2 } from "../../memory/address-map.js";
import type { Word } from "../../memory/cells.js";
import { DEVCFG_OFFSET, readConfiguration } from "./configuration-words.js";

/** For an image without configuration words. Blank ones would turn on the watchdog and the deadman timer. */
interface StandIn {
  /** DEVCFG3 to DEVCFG0. */
  readonly words: readonly number[];
  readonly clock: string;
}

/** The image starts by itself, so it finds the clock of a blank chip. */
const FOR_BOOT_CODE: StandIn = { words: [0xc7ffffff, 0xfff9b198, 0x5f747e07, 0xffffffff], clock: "the 8 MHz FRC" };
/** The image expects a bootloader, which nearly always leaves the chip at full speed. */
const FOR_APPLICATION: StandIn = { words: [0xc7ffffff, 0xfff9b198, 0x5f747e01, 0xffffffff], clock: "200 MHz" };

export class DeviceConfiguration implements Peripheral {
  readonly devcfg0: Word;
  readonly devcfg1: Word;
  readonly devcfg2: Word;
  readonly devcfg3: Word;

  private readonly standIn: StandIn | undefined;

  constructor(private readonly chip: Chip) {
    this.devcfg0 = chip.state.word();
    this.devcfg1 = chip.state.word();
    this.devcfg2 = chip.state.word();
    this.devcfg3 = chip.state.word();
    this.standIn = this.chooseStandIn();
    if (this.standIn) {
      const bytes = new Uint8Array(Uint32Array.from(this.standIn.words).buffer);
      chip.flash.edit(chip.flash.indexOf(BOOT_FLASH_1 + DEVCFG_OFFSET), bytes.length).set(bytes);
    }
  }

  afterReset(): void {
    const { words } = readConfiguration(this.chip);
    [this.devcfg0.value, this.devcfg1.value, this.devcfg2.value, this.devcfg3.value] = words;
    if (!this.standIn) return;
    const assumption = `it runs at ${this.standIn.clock} with watchdog, deadman timer, clock monitor and ECC off`;
    this.chip.notices.raise(
      "assumed",
      `the image has no configuration words, so ${assumption}; give its bootloader first to use the real ones`,
    );
  }

  private chooseStandIn(): StandIn | undefined {
    const { flash } = this.chip;
    const isBlank = (address: number): boolean => flash.isBlank(flash.indexOf(address), 16);
    if (!isBlank(BOOT_FLASH_1 + DEVCFG_OFFSET) || !isBlank(BOOT_FLASH_2 + DEVCFG_OFFSET)) return undefined;
    return isBlank(BOOT_FLASH_1) ? FOR_APPLICATION : FOR_BOOT_CODE;
  }
}
