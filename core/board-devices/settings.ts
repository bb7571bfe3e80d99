// What the board says of the devices on its buses. Plain data, as reproduction files hold it.

/** Answers with the bytes of the case's `spi` or `i2c` events. */
export interface FuzzedSettings {
  readonly device: "fuzzed";
  /** The answer once those have run out. Left out, runs of 0x00 and of 0xFF take turns. */
  readonly idle?: number;
}

/** Registers of one byte behind a pointer that counts up. */
export interface SensorSettings {
  readonly device: "sensor";
  /** Values at power-on. The other registers start at zero. */
  readonly registers?: Readonly<Record<number, number>>;
  /** The registers that ignore writes. */
  readonly readOnly?: readonly number[];
  /** The registers that read as the case's next byte, while it has one. */
  readonly fuzzed?: readonly number[];
}

export interface EepromSettings {
  readonly device: "eeprom";
  readonly size: number;
  readonly pageSize?: number;
  readonly writeMicroseconds?: number;
}

export interface FlashSettings {
  readonly device: "flash";
  readonly size: number;
  readonly jedecId?: number;
  /** For one page. */
  readonly programMicroseconds?: number;
  /** For one sector of 4 KB. */
  readonly eraseMicroseconds?: number;
}

/** A class of the user's. The board only names it, so that no reproduction file can make code run. */
export interface CustomSettings {
  readonly device: "custom";
  readonly name: string;
  readonly options?: Readonly<Record<string, unknown>>;
}

export type SpiDeviceSettings = (FuzzedSettings | SensorSettings | FlashSettings | CustomSettings) & {
  /** The port pin, such as `RB2`, that selects the device when low. Left out, the module's own SS pin does. */
  readonly select?: string;
};

/** Addresses above 0x7F have 10 bits. A fuzzed device without one has all that no other device has. */
export type I2cDeviceSettings =
  | (FuzzedSettings & { readonly address?: number })
  | ((SensorSettings | EepromSettings | CustomSettings) & { readonly address: number });

export const EXTERNAL_RAM_SELECTS = ["EBICS0", "EBICS1", "EBICS2", "EBICS3", "PMP"] as const;
export type ExternalRamSelect = (typeof EXTERNAL_RAM_SELECTS)[number];

export const DEFAULT_DEVICES: readonly FuzzedSettings[] = [{ device: "fuzzed" }];

/** Whether a device may answer with the bytes of a case. */
export function takesReplies(settings: SpiDeviceSettings | I2cDeviceSettings): boolean {
  if (settings.device === "sensor") return (settings.fuzzed?.length ?? 0) > 0;
  return settings.device === "fuzzed" || settings.device === "custom";
}
