import type { Chip } from "../chip.js";
import type { Flag } from "../memory/cells.js";
import type { Ports } from "../peripherals/ports/ports.js";
import { CustomDevice } from "./custom-device.js";
import type { SpiDevice } from "./device.js";
import { deviceContext } from "./device-context.js";
import { FuzzedDevice } from "./fuzzed-device.js";
import type { Replies } from "./replies.js";
import { Sensor } from "./sensor.js";
import { SerialFlash } from "./serial-flash.js";
import { DEFAULT_DEVICES, type SpiDeviceSettings, takesReplies } from "./settings.js";

const UNDRIVEN = 0xff;

interface Slot {
  readonly device: SpiDevice;
  /** Undefined for a device on the module's own SS pin. */
  readonly isPinLow: (() => boolean) | undefined;
  readonly isSelected: Flag;
}

/** The devices that the board has on one SPI bus, and their chip selects, which have pull-ups. */
export class SpiBus {
  readonly takesReplies: boolean;

  private readonly slots: Slot[] = [];
  /** A fuzzed device without a chip select answers whenever no other device does. */
  private readonly fallback: SpiDevice | undefined;

  constructor(chip: Chip, ports: Ports, unit: number, replies: Replies) {
    const entries: readonly SpiDeviceSettings[] = chip.board.spi[unit] ?? DEFAULT_DEVICES;
    this.takesReplies = entries.some(takesReplies);
    for (const entry of entries) {
      const device = createDevice(chip, unit, replies, entry);
      const isPinLow = entry.select === undefined ? undefined : ports.connectSelect(entry.select);
      if (entry.device === "fuzzed" && !isPinLow) this.fallback = device;
      else this.slots.push({ device, isPinLow, isSelected: chip.state.flag("power") });
    }
    if (this.slots.some((slot) => slot.isPinLow)) chip.signals.pinChanged.listen(() => this.followPins());
  }

  afterReset(isPowerOn: boolean): void {
    for (const slot of this.slots) {
      if (isPowerOn) slot.device.powerOn?.();
      select(slot, false);
    }
  }

  /** Follows the module's SS pin. */
  setSlaveSelect(isActive: boolean): void {
    for (const slot of this.slots) if (!slot.isPinLow) select(slot, isActive);
  }

  exchange(byte: number): number {
    // A pin that turns from an input into a low output signals no change.
    this.followPins();
    let reply: number | undefined;
    for (const { device, isSelected } of this.slots) {
      // When several devices drive the line, a low level wins.
      if (isSelected.value) reply = (reply ?? UNDRIVEN) & device.exchange(byte);
    }
    return reply ?? this.fallback?.exchange(byte) ?? UNDRIVEN;
  }

  private followPins(): void {
    for (const slot of this.slots) if (slot.isPinLow) select(slot, slot.isPinLow());
  }
}

function select({ device, isSelected }: Slot, isActive: boolean): void {
  if (isSelected.value === isActive) return;
  isSelected.value = isActive;
  if (isActive) device.select?.();
  else device.deselect?.();
}

function createDevice(chip: Chip, unit: number, replies: Replies, settings: SpiDeviceSettings): SpiDevice {
  const context = deviceContext(chip, replies);
  switch (settings.device) {
    case "fuzzed":
      return new FuzzedDevice(context, settings);
    case "sensor":
      return new Sensor(context, settings);
    case "flash":
      return new SerialFlash(context, settings, () =>
        chip.notices.raise("unmodelled", `the flash on SPI${unit} got a command that is not modelled`),
      );
    case "custom":
      return new CustomDevice(context, settings, chip.deviceClasses, "SPI");
  }
}
