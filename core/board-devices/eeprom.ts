import type { DeviceCell, DeviceContext, I2cDevice } from "./device.js";
import { PagedArray } from "./paged-array.js";
import type { EepromSettings } from "./settings.js";

const DEFAULT_WRITE_MICROSECONDS = 5000;
/** The 24C16 is the largest with a word address of one byte. */
const MAX_SIZE_WITH_SHORT_ADDRESS = 2048;
/** The largest size with each page size, from the 24C02 to the 24C512. */
const PAGE_SIZES = [
  [256, 8],
  [2048, 16],
  [8192, 32],
  [32768, 64],
  [65536, 128],
] as const;
const LARGEST_PAGE_SIZE = 256;

/** A 24-series EEPROM. */
export class Eeprom implements I2cDevice {
  /** What the word address cannot reach is selected by the low bits of the device's address. */
  readonly addressCount: number;

  private readonly array: PagedArray;
  private readonly addressLength: number;
  private readonly addressBytesLeft: DeviceCell;
  private readonly partialAddress: DeviceCell;

  constructor(
    context: DeviceContext,
    private readonly settings: EepromSettings,
  ) {
    const { size, pageSize = PAGE_SIZES.find(([largest]) => size <= largest)?.[1] ?? LARGEST_PAGE_SIZE } = settings;
    this.array = new PagedArray(context, size, Math.min(pageSize, size));
    this.addressLength = size <= MAX_SIZE_WITH_SHORT_ADDRESS ? 1 : 2;
    this.addressCount = Math.ceil(size / 256 ** this.addressLength);
    this.addressBytesLeft = context.cell();
    this.partialAddress = context.cell();
  }

  start(isRead: boolean, address: number): boolean {
    this.array.dropLatch();
    this.addressBytesLeft.value = isRead ? 0 : this.addressLength;
    this.partialAddress.value = address % this.addressCount;
    return !this.array.isBusy;
  }

  write(byte: number): boolean {
    if (this.addressBytesLeft.value === 0) this.array.latchNext(byte);
    else {
      this.partialAddress.value = (this.partialAddress.value << 8) | byte;
      if (--this.addressBytesLeft.value === 0) this.array.address = this.partialAddress.value;
    }
    return true;
  }

  read(): number {
    return this.array.readNext();
  }

  stop(): void {
    if (!this.array.hasLatchedBytes) return;
    this.array.commit((_old, latched) => latched);
    this.array.stayBusy(this.settings.writeMicroseconds ?? DEFAULT_WRITE_MICROSECONDS);
  }
}
