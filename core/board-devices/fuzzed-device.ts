import type { DeviceCell, DeviceContext, I2cDevice, SpiDevice } from "./device.js";
import type { FuzzedSettings } from "./settings.js";

/** A prime, so that a polling loop of any usual length meets both values. */
const IDLE_RUN_LENGTH = 31;

/**
 * Acknowledges everything and answers with the case's bytes. When they have run out, runs of 0x00 and of 0xFF take
 * turns: start-up code then gets past both a wait for a busy bit to clear and a wait for a ready bit to be set.
 */
export class FuzzedDevice implements SpiDevice, I2cDevice {
  private readonly idlePosition: DeviceCell;

  constructor(
    private readonly context: DeviceContext,
    private readonly settings: FuzzedSettings,
  ) {
    this.idlePosition = context.cell();
  }

  exchange(): number {
    return this.read();
  }

  start(): boolean {
    return true;
  }

  write(): boolean {
    return true;
  }

  read(): number {
    const reply = this.context.nextReply() ?? this.settings.idle;
    const position = this.idlePosition.value;
    this.idlePosition.value = reply === undefined ? (position + 1) % (2 * IDLE_RUN_LENGTH) : 0;
    return reply ?? (position < IDLE_RUN_LENGTH ? 0x00 : 0xff);
  }
}
