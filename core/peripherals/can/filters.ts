// The acceptance filters of a CAN module and their masks (Registers 29-9 to 29-18).

import { bit, bits, field, lowestBit } from "../../bits.js";
import type { CanFilter } from "../../inputs/sources.js";
import type { Word } from "../../memory/cells.js";
import type { Register } from "../../memory/registers.js";
import type { CanContext } from "./fifos.js";
import { EID_WIDTH, type Message } from "./message.js";

const FILTER_COUNT = 32;
const MASK_COUNT = 4;
const FILTERS_PER_CONTROL = 4;

const EID = bits(17, 0);
/** EXID in a filter, MIDE in a mask. */
const FORMAT = bit(19);
const SID_SHIFT = 21;
const SID = bits(31, SID_SHIFT);
const IDENTIFIER = SID | FORMAT | EID;

const FSEL = bits(4, 0);
const MSEL = bits(6, 5);
const FLTEN = bit(7);
const EVERY_FLTEN = 0x80808080;

/** Sets of filters are words with a bit for each. */
export class AcceptanceFilters {
  private readonly masks: Register[];
  private readonly controls: Register[];
  private readonly identifiers: Register[];
  private readonly enabled: Word;

  constructor(private readonly context: CanContext) {
    const { chip, module, prefix } = context;
    this.masks = Array.from({ length: MASK_COUNT }, (_, index) =>
      module.register(`${prefix}RXM${index}`, 0x80 + 0x10 * index, {
        writable: IDENTIFIER,
        lockedBits: () => (context.isConfigurable() ? 0 : -1),
      }),
    );
    this.controls = Array.from({ length: FILTER_COUNT / FILTERS_PER_CONTROL }, (_, index) =>
      module.register(`${prefix}FLTCON${index}`, 0xc0 + 0x10 * index, {
        writable: -1,
        onWrite: (previous) => this.writeControl(index, previous),
      }),
    );
    this.identifiers = Array.from({ length: FILTER_COUNT }, (_, filter) =>
      module.register(`${prefix}RXF${filter}`, 0x140 + 0x10 * filter, {
        writable: IDENTIFIER,
        lockedBits: () => (this.enabled.has(bit(filter)) ? -1 : 0),
      }),
    );
    this.enabled = chip.state.word();
  }

  listEnabled(): number[] {
    return [...this.identifiers.keys()].filter((filter) => this.enabled.has(bit(filter)));
  }

  fifoOf(filter: number): number {
    return this.controlOf(filter) & FSEL;
  }

  /** DeviceNet filtering compares the first `dataBits` of a standard frame in place of the extended identifier. */
  matching(message: Message, dataBits: number): number {
    const { isExtended } = message;
    const width = isExtended ? EID_WIDTH : Math.min(dataBits, EID_WIDTH, 8 * message.dataLength);
    const extension = isExtended ? FORMAT | message.eid : leadingBits(message.data, width);
    const identifier = (message.sid << SID_SHIFT) | extension;
    let matches = 0;
    for (let rest = this.enabled.value; rest !== 0; rest &= rest - 1) {
      const filter = lowestBit(rest);
      const mask = this.maskOf(filter);
      const compared = isExtended || mask & FORMAT ? SID | FORMAT | (bit(width) - 1) : SID;
      if (((identifier ^ this.identifiers[filter].value) & mask & compared) === 0) matches |= bit(filter);
    }
    return matches;
  }

  /** The frames that a filter accepts: those of its own format, and without MIDE also those of the other. */
  describe(filter: number): CanFilter[] {
    const identifier = this.identifiers[filter];
    const mask = this.maskOf(filter);
    const ownFormat = identifier.has(FORMAT);
    return (mask & FORMAT ? [ownFormat] : [ownFormat, !ownFormat]).map((extended) => ({
      id: frameIdOf(identifier.value, extended),
      mask: frameIdOf(mask, extended),
      extended,
    }));
  }

  private controlOf(filter: number): number {
    return this.controls[filter >> 2].value >>> (8 * (filter & 3));
  }

  private maskOf(filter: number): number {
    return this.masks[field(this.controlOf(filter), MSEL)].value;
  }

  /** A filter that is enabled, and stays so, keeps its mask and its FIFO. */
  private writeControl(index: number, previous: number): void {
    const control = this.controls[index];
    const stayEnabled = previous & control.value & EVERY_FLTEN;
    const refused = (previous ^ control.value) & (stayEnabled - (stayEnabled >>> lowestBit(FLTEN)));
    if (refused !== 0) this.context.chip.notices.raise("locked-register", `${control.name} was written while locked`);
    control.value ^= refused;
    const first = FILTERS_PER_CONTROL * index;
    for (let filter = first; filter < first + FILTERS_PER_CONTROL; filter++) {
      this.enabled.turn(bit(filter), (this.controlOf(filter) & FLTEN) !== 0);
    }
    this.context.wakeBus();
  }
}

/** The first bit of the data becomes bit 0. */
function leadingBits(data: Uint8Array, count: number): number {
  let result = 0;
  for (let index = 0; index < count; index++) result |= ((data[index >> 3] >> (7 - (index & 7))) & 1) << index;
  return result;
}

function frameIdOf(register: number, extended: boolean): number {
  const sid = field(register, SID);
  return extended ? (sid << EID_WIDTH) | (register & EID) : sid;
}
