// The External Bus Interface (data sheet, section 24).

import { bits } from "../bits.js";
import { ExternalRam } from "../board-devices/external-ram.js";
import { EXTERNAL_RAM_SELECTS } from "../board-devices/settings.js";
import type { Chip, Peripheral } from "../chip.js";
import type { AccessSize } from "../memory/address-map.js";
import type { BusTarget } from "../memory/bus.js";
import type { Register } from "../memory/registers.js";
import type { ResetCause } from "../signals.js";

const CSADDR = bits(31, 16);
const MEMSIZE = bits(4, 0);
const MEMTYPE_SRAM = 0x20;
/** MEMSIZE counts from 1, for 64 KB, to 9, for 16 MB. */
const SMALLEST_WINDOW = 0x10000;
const LARGEST_MEMSIZE = 9;
const TIMING_SET_COUNT = 3;

interface ChipSelect {
  readonly base: Register;
  readonly mask: Register;
  readonly ram: ExternalRam;
}

export class ExternalBus implements Peripheral, BusTarget {
  readonly start = 0x20000000;
  readonly size = 0x04000000;

  private readonly selects: readonly ChipSelect[];

  constructor(chip: Chip) {
    const module = chip.registers.module("EBI", 0xbf8e1000);
    const add = (name: string, offset: number, writable: number, reset = 0): Register =>
      module.register(name, offset, { writable, reset, hasClrSetInv: false });
    const isEf = chip.part.family === "EF";

    this.selects = EXTERNAL_RAM_SELECTS.slice(0, chip.part.pins === 144 ? 4 : 1).map((name, index) => ({
      base: add(name, 0x14 + 4 * index, CSADDR),
      mask: add(`EBIMSK${index}`, 0x54 + 4 * index, bits(10, 0), MEMTYPE_SRAM),
      ram: new ExternalRam(chip, name),
    }));
    for (let set = 0; set < TIMING_SET_COUNT; set++) {
      add(`EBISMT${set}`, 0x94 + 4 * set, bits(26, 0), isEf ? 0x0424314c : 0x041c2d4b);
    }
    add("EBIFTRPD", 0xa0, bits(11, 0), isEf ? 0x201 : 0x001);
    add("EBISMCON", 0xa4, 0xff81, 0x201);
    chip.bus.attach(this);
  }

  afterReset(cause: ResetCause): void {
    for (const { ram } of this.selects) ram.afterReset(cause);
  }

  read(offset: number, size: AccessSize): number | undefined {
    const select = this.selectAt(offset);
    return select?.ram.read(offset % windowOf(select), size);
  }

  write(offset: number, size: AccessSize, value: number): boolean {
    const select = this.selectAt(offset);
    select?.ram.write(offset % windowOf(select), size, value);
    return select !== undefined;
  }

  private selectAt(offset: number): ChipSelect | undefined {
    for (const select of this.selects) {
      const window = windowOf(select);
      if (window !== 0 && (((this.start + offset) ^ select.base.value) & -window) === 0) return select;
    }
    return undefined;
  }
}

/** How many bytes a chip select covers: none while it is not used. */
function windowOf({ mask }: ChipSelect): number {
  const code = mask.field(MEMSIZE);
  return code >= 1 && code <= LARGEST_MEMSIZE ? SMALLEST_WINDOW << (code - 1) : 0;
}
