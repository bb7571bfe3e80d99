// Puts an image into a blank chip, as a programming tool would.

import type { Chip } from "../../chip.js";
import type { FlashSegment } from "../../image/segment.js";
import { BOOT_FLASH_1, LOWER_BOOT_ALIAS, UPPER_BOOT_ALIAS } from "../../memory/address-map.js";
import { DEVCFG_OFFSET, Devcfg0, readConfiguration } from "../system/configuration-words.js";
import { QUAD_SIZE } from "./flash-array.js";

// For an image without configuration words: blank ones would turn on the watchdog and the deadman timer.
const STAND_IN_DEVCFG3 = 0xc7ffffff;
const STAND_IN_DEVCFG2 = 0xfff9b198;
/** An image with boot code starts by itself, so it finds the clock of a blank chip. */
const WITH_BOOT_CODE = { devcfg1: 0x5f747e07, clock: "8 MHz" };
/** Any other expects a bootloader, which nearly always leaves the chip at full speed. */
const WITHOUT_BOOT_CODE = { devcfg1: 0x5f747e01, clock: "200 MHz" };

/** `entry` is that of an image without boot code. */
export function programImage(chip: Chip, segments: readonly FlashSegment[], entry: number | undefined): void {
  // The sequence words that an image gives each boot flash decide where its aliases lead.
  const byNumber = segments.filter(({ address }) => address >= BOOT_FLASH_1);
  for (const segment of byNumber) write(chip, segment);
  chip.flash.swapBootFlash(readConfiguration(chip).bootsFromFlash2);
  for (const segment of segments) write(chip, segment);

  const isConfigured = [LOWER_BOOT_ALIAS, UPPER_BOOT_ALIAS].some((alias) => !isBlank(chip, alias + DEVCFG_OFFSET));
  if (!isConfigured) configure(chip, entry);
}

function configure(chip: Chip, entry: number | undefined): void {
  const { devcfg1, clock } = isBlank(chip, LOWER_BOOT_ALIAS) ? WITHOUT_BOOT_CODE : WITH_BOOT_CODE;
  const isMicroMips = entry !== undefined && (entry & 1) !== 0;
  const words = Int32Array.of(STAND_IN_DEVCFG3, STAND_IN_DEVCFG2, devcfg1, isMicroMips ? ~Devcfg0.BOOTISA : -1);
  write(chip, { address: LOWER_BOOT_ALIAS + DEVCFG_OFFSET, bytes: new Uint8Array(words.buffer) });
  const assumption = `it starts at ${clock} with watchdog, deadman timer, clock monitor and ECC off`;
  chip.notices.assume(
    `the image has no configuration words, so ${assumption}; to use a bootloader's, give that image first`,
  );
}

function write({ flash }: Chip, { address, bytes }: FlashSegment): void {
  flash.edit(flash.indexOf(address), bytes.length).set(bytes);
}

function isBlank({ flash }: Chip, address: number): boolean {
  return flash.isBlank(flash.indexOf(address), QUAD_SIZE);
}
