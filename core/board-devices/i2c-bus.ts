import type { Chip } from "../chip.js";
import { InputError } from "../input-error.js";
import type { Word } from "../memory/cells.js";
import { CustomDevice } from "./custom-device.js";
import type { I2cDevice } from "./device.js";
import { deviceContext } from "./device-context.js";
import { Eeprom } from "./eeprom.js";
import { FuzzedDevice } from "./fuzzed-device.js";
import { highBitsOf, LONG_HIGH_BITS, MAX_SHORT_ADDRESS, READ_BIT, startsLongAddress } from "./i2c-address.js";
import type { Replies } from "./replies.js";
import { Sensor } from "./sensor.js";
import { DEFAULT_DEVICES, type I2cDeviceSettings, takesReplies } from "./settings.js";

const UNDRIVEN = 0xff;

/** What the next byte is. In `deaf`, no device listens until the next Start. */
const Phase = { deaf: 0, address: 1, lowAddress: 2, writing: 3, reading: 4 } as const;

/** The devices that the board has on one I2C bus, as the chip's master meets them byte by byte. */
export class I2cBus {
  readonly takesReplies: boolean;

  private readonly devices: I2cDevice[] = [];
  private readonly byAddress = new Map<number, I2cDevice>();
  /** A fuzzed device without an address has all that are left. */
  private readonly fallback: I2cDevice | undefined;
  private readonly phase: Word;
  private readonly address: Word;
  /** The address of the device that has acknowledged and waits for the Stop, or -1. */
  private readonly partner: Word;

  constructor(chip: Chip, unit: number, replies: Replies) {
    const entries: readonly I2cDeviceSettings[] = chip.board.i2c[unit] ?? DEFAULT_DEVICES;
    this.takesReplies = entries.some(takesReplies);
    for (const entry of entries) {
      const device = createDevice(chip, replies, entry);
      this.devices.push(device);
      if (entry.address === undefined) this.fallback = device;
      else this.place(device, entry.address, unit);
    }
    this.phase = chip.state.word(Phase.deaf);
    this.address = chip.state.word();
    this.partner = chip.state.word(-1);
  }

  powerOn(): void {
    for (const device of this.devices) device.powerOn?.();
  }

  start(): void {
    this.phase.value = Phase.address;
  }

  /** Tells whether a device acknowledges. */
  write(byte: number): boolean {
    switch (this.phase.value) {
      case Phase.address:
        return this.takeAddress(byte);
      case Phase.lowAddress:
        return this.call(this.address.value | byte, false);
      case Phase.writing:
        return this.deviceAt(this.address.value)?.write(byte) ?? false;
      default:
        return false;
    }
  }

  read(): number {
    return this.phase.value === Phase.reading ? (this.deviceAt(this.address.value)?.read() ?? UNDRIVEN) : UNDRIVEN;
  }

  /** After a NACK, the device lets go of the bus. */
  release(): void {
    this.phase.value = Phase.deaf;
  }

  stop(): void {
    if (this.partner.value >= 0) this.deviceAt(this.partner.value)?.stop?.();
    this.abort();
  }

  /** Ends the transfer without a Stop. */
  abort(): void {
    this.release();
    this.partner.value = -1;
  }

  private takeAddress(byte: number): boolean {
    const isRead = (byte & READ_BIT) !== 0;
    this.release();
    if (!startsLongAddress(byte)) return this.call(byte >> 1, isRead);
    const highBits = highBitsOf(byte);
    // A 10-bit read repeats only the first byte, and means the device that was just addressed in full.
    const partner = this.partner.value;
    if (isRead) return partner >= 0 && (partner & LONG_HIGH_BITS) === highBits && this.call(partner, true);
    this.address.value = highBits;
    this.phase.value = Phase.lowAddress;
    return this.fallback !== undefined || this.hasLongAddress(highBits);
  }

  private call(address: number, isRead: boolean): boolean {
    const isAcknowledged = this.deviceAt(address)?.start(isRead, address) ?? false;
    this.abort();
    if (!isAcknowledged) return false;
    this.address.value = address;
    this.partner.value = address;
    this.phase.value = isRead ? Phase.reading : Phase.writing;
    return true;
  }

  private deviceAt(address: number): I2cDevice | undefined {
    return this.byAddress.get(address) ?? this.fallback;
  }

  private hasLongAddress(highBits: number): boolean {
    for (const address of this.byAddress.keys()) {
      if (address > MAX_SHORT_ADDRESS && (address & LONG_HIGH_BITS) === highBits) return true;
    }
    return false;
  }

  private place(device: I2cDevice, address: number, unit: number): void {
    const count = device instanceof Eeprom ? device.addressCount : 1;
    const first = address - (address % count);
    for (let each = first; each < first + count; each++) {
      if (this.byAddress.has(each)) {
        throw new InputError(`the board has two devices at address 0x${each.toString(16)} of I2C${unit}`);
      }
      this.byAddress.set(each, device);
    }
  }
}

function createDevice(chip: Chip, replies: Replies, settings: I2cDeviceSettings): I2cDevice {
  const context = deviceContext(chip, replies);
  switch (settings.device) {
    case "fuzzed":
      return new FuzzedDevice(context, settings);
    case "sensor":
      return new Sensor(context, settings);
    case "eeprom":
      return new Eeprom(context, settings);
    case "custom":
      return new CustomDevice(context, settings, chip.deviceClasses, "I2C");
  }
}
