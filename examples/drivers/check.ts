// An invariant for a campaign: mzfuzz fuzz drivers.buggy.elf --property check.ts

import type { ChipView } from "mzfuzz/properties";

const RING_SIZE = 16;

export default function check(chip: ChipView): void {
  const held = chip.read("serial.head") - chip.read("serial.tail");
  chip.cover("bytes in the ring", held);
  if (held > RING_SIZE) throw new Error(`the ring of ${RING_SIZE} bytes holds ${held}`);
}
