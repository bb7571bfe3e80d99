import { bit } from "../bits.js";
import type { DeviceCell, DeviceContext, SpiDevice } from "./device.js";
import { ERASED, PagedArray } from "./paged-array.js";
import type { FlashSettings } from "./settings.js";

const Command = {
  /** What any other command becomes while the chip is busy or asleep. */
  ignored: -1,
  writeStatus: 0x01,
  program: 0x02,
  read: 0x03,
  writeDisable: 0x04,
  readStatus: 0x05,
  writeEnable: 0x06,
  fastRead: 0x0b,
  eraseSector: 0x20,
  readConfiguration: 0x35,
  eraseHalfBlock: 0x52,
  eraseChip: 0x60,
  enableReset: 0x66,
  unlockBlocks: 0x98,
  reset: 0x99,
  readJedecId: 0x9f,
  wake: 0xab,
  sleep: 0xb9,
  eraseChipAlternative: 0xc7,
  eraseBlock: 0xd8,
} as const;
const KNOWN_COMMANDS: ReadonlySet<number> = new Set(Object.values(Command));

const BUSY = bit(0);
const WEL = bit(1);
/** The SST26 series shows BUSY in a second bit, which Microchip's drivers poll. */
const SST26_BUSY = bit(7);
const SST26_SERIES = 0xbf26;
const UNDRIVEN = 0xff;
const ADDRESS_LENGTH = 3;
const JEDEC_ID_LENGTH = 3;
const PAGE_SIZE = 256;
const SECTOR_SIZE = 4096;
const ERASE_SIZES: Readonly<Record<number, number>> = {
  [Command.eraseSector]: SECTOR_SIZE,
  [Command.eraseHalfBlock]: 8 * SECTOR_SIZE,
  [Command.eraseBlock]: 16 * SECTOR_SIZE,
};

// The defaults are those of a W25Q, whose identifier ends in the logarithm of its size.
const W25Q_ID = 0xef4000;
const DEFAULT_PROGRAM_MICROSECONDS = 700;
const DEFAULT_ERASE_MICROSECONDS = 45_000;

/** A 25-series NOR flash with addresses of three bytes. */
export class SerialFlash implements SpiDevice {
  private readonly array: PagedArray;
  private readonly command: DeviceCell;
  /** How many bytes have come since it was selected. */
  private readonly length: DeviceCell;
  private readonly writeEnable: DeviceCell;
  private readonly asleep: DeviceCell;

  constructor(
    context: DeviceContext,
    private readonly settings: FlashSettings,
    private readonly onUnknownCommand: () => void,
  ) {
    this.array = new PagedArray(context, settings.size, PAGE_SIZE);
    this.command = context.cell(Command.ignored);
    this.length = context.cell();
    this.writeEnable = context.cell();
    this.asleep = context.cell();
  }

  exchange(byte: number): number {
    const position = this.length.value++;
    if (position > 0) return this.continueCommand(position - 1, byte);
    if (!KNOWN_COMMANDS.has(byte)) this.onUnknownCommand();
    const isHeard = this.asleep.value ? byte === Command.wake : byte === Command.readStatus || !this.array.isBusy;
    this.command.value = isHeard && KNOWN_COMMANDS.has(byte) ? byte : Command.ignored;
    return UNDRIVEN;
  }

  /** Commands that change something are carried out now. */
  deselect(): void {
    const command = this.command.value;
    if (command === Command.writeEnable) this.writeEnable.value = WEL;
    else if (command === Command.sleep || command === Command.wake) this.asleep.value = +(command === Command.sleep);
    else if (this.writeEnable.value && this.write(command)) this.writeEnable.value = 0;
    this.array.dropLatch();
    this.command.value = Command.ignored;
    this.length.value = 0;
  }

  private get jedecId(): number {
    return this.settings.jedecId ?? W25Q_ID | Math.log2(this.settings.size);
  }

  private get status(): number {
    if (!this.array.isBusy) return this.writeEnable.value;
    return BUSY | WEL | (this.jedecId >> 8 === SST26_SERIES ? SST26_BUSY : 0);
  }

  /** `index` counts the bytes after the command. */
  private continueCommand(index: number, byte: number): number {
    const { array } = this;
    const command = this.command.value;
    if (command === Command.ignored) return UNDRIVEN;
    if (command === Command.readStatus) return this.status;
    if (command === Command.readConfiguration) return 0;
    if (command === Command.readJedecId) {
      return (this.jedecId >> (8 * (JEDEC_ID_LENGTH - 1 - (index % JEDEC_ID_LENGTH)))) & 0xff;
    }
    if (index < ADDRESS_LENGTH) array.address = (array.address << 8) | byte;
    else if (command === Command.program) array.latchNext(byte);
    else if (command === Command.read || (command === Command.fastRead && index > ADDRESS_LENGTH))
      return array.readNext();
    return UNDRIVEN;
  }

  /** Tells whether the command uses up the write enable. */
  private write(command: number): boolean {
    switch (command) {
      case Command.program:
        return this.program();
      case Command.eraseChip:
      case Command.eraseChipAlternative:
        return this.length.value === 1 && this.erase(this.settings.size);
      case Command.writeDisable:
      case Command.writeStatus:
      case Command.unlockBlocks:
      case Command.reset:
        return true;
      default:
        return command in ERASE_SIZES && this.length.value === 1 + ADDRESS_LENGTH && this.erase(ERASE_SIZES[command]);
    }
  }

  private program(): boolean {
    if (!this.array.hasLatchedBytes) return false;
    this.array.commit((old, latched) => old & latched);
    this.array.stayBusy(this.settings.programMicroseconds ?? DEFAULT_PROGRAM_MICROSECONDS);
    return true;
  }

  private erase(size: number): true {
    const { array, settings } = this;
    const start = array.address & -size;
    array.content.fill(ERASED, start, Math.min(start + size, settings.size));
    // Larger areas are erased faster for their size: a block of 16 sectors takes as long as 4 single ones.
    array.stayBusy((settings.eraseMicroseconds ?? DEFAULT_ERASE_MICROSECONDS) * Math.max(1, size / SECTOR_SIZE / 4));
    return true;
  }
}
