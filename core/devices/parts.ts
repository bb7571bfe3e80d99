export type Family = "EC" | "EF";

export interface Part {
  readonly name: string;
  readonly family: Family;
  readonly flashSize: number;
  readonly ramSize: number;
  readonly pins: number;
  readonly canCount: number;
  readonly spiCount: number;
  readonly i2cCount: number;
  readonly hasCrypto: boolean;
  /** DEVID without the revision. */
  readonly deviceId: number;
}

type Series = readonly [name: string, ramKilobytes: number, deviceIdOf64Pins: number];

/** A part number is a series and a package. The last letter of the series tells CAN and crypto. */
const SERIES: readonly Series[] = [
  ["1024ECG", 512, 0x5103],
  ["1024ECH", 512, 0x5108],
  ["1024ECM", 512, 0x5130],
  ["2048ECG", 512, 0x5104],
  ["2048ECH", 512, 0x5109],
  ["2048ECM", 512, 0x5131],
  ["0512EFE", 128, 0x7201],
  ["0512EFF", 128, 0x7206],
  ["0512EFK", 128, 0x722e],
  ["1024EFE", 256, 0x7202],
  ["1024EFF", 256, 0x7207],
  ["1024EFK", 256, 0x722f],
  ["1024EFG", 512, 0x7203],
  ["1024EFH", 512, 0x7208],
  ["1024EFM", 512, 0x7230],
  ["2048EFG", 512, 0x7204],
  ["2048EFH", 512, 0x7209],
  ["2048EFM", 512, 0x7231],
];
const PACKAGES = [64, 100, 124, 144];
const DEVICE_IDS_PER_PACKAGE = 10;
const MICROCHIP_ID = 0x053;

function partsOf([series, ramKilobytes, firstId]: Series): Part[] {
  return PACKAGES.map((pins, index) => ({
    name: `PIC32MZ${series}${String(pins).padStart(3, "0")}`,
    family: series.includes("EC") ? "EC" : "EF",
    flashSize: Number(series.slice(0, 4)) * 1024,
    ramSize: ramKilobytes * 1024,
    pins,
    canCount: /[EG]$/.test(series) ? 0 : 2,
    spiCount: pins === 64 ? 4 : 6,
    i2cCount: pins === 64 ? 4 : 5,
    hasCrypto: /[KM]$/.test(series),
    deviceId: ((firstId + index * DEVICE_IDS_PER_PACKAGE) << 12) | MICROCHIP_ID,
  }));
}

export const PARTS: ReadonlyMap<string, Part> = new Map(SERIES.flatMap(partsOf).map((part) => [part.name, part]));

export const DEFAULT_PART_NAME = "PIC32MZ2048ECH144";
