// The interface of a device on an SPI or I2C bus. It is public: users write their own devices against it.

/** A number that is part of every snapshot. */
export interface DeviceCell {
  value: number;
}

/** Bytes that are part of every snapshot. An index outside them is an error. */
export interface DeviceMemory {
  readonly size: number;
  get(index: number): number;
  set(index: number, byte: number): void;
  /** Sets the bytes from `start` up to, but not including, `end`. */
  fill(byte: number, start: number, end: number): void;
}

/**
 * What a device gets in its constructor. Runs are rewound thousands of times a second, so all that a device remembers
 * must be in cells and memories, which only the constructor can ask for.
 */
export interface DeviceContext {
  /** The `options` of the device's entry in the board. */
  readonly options: Readonly<Record<string, unknown>>;
  /** Virtual time since the run began, in nanoseconds. */
  readonly timeNs: number;
  /** A power cut returns it to `initial`. A reset of the chip alone does not. */
  cell(initial?: number): DeviceCell;
  /** It keeps its content through a power cut. */
  memory(size: number, initial?: number): DeviceMemory;
  /** The next byte of the case's `spi` or `i2c` events for this bus, which a campaign fuzzes, if there is one. */
  nextReply(): number | undefined;
}

interface Device {
  /** At the start of the run, and after each power cut. */
  powerOn?(): void;
}

export interface SpiDevice extends Device {
  select?(): void;
  /** Takes a byte and gives the one that is shifted out meanwhile. Wider words come high byte first. */
  exchange(byte: number): number;
  deselect?(): void;
}

export interface I2cDevice extends Device {
  /** The device is addressed after a Start or a repeated Start. True acknowledges. */
  start(isRead: boolean, address: number): boolean;
  /** True acknowledges. */
  write(byte: number): boolean;
  read(): number;
  stop?(): void;
}

/** The default export of a device module. */
export type DeviceClass = new (context: DeviceContext) => SpiDevice | I2cDevice;

/** The user's classes, by the name that the board gives them. */
export type DeviceClasses = ReadonlyMap<string, DeviceClass>;
