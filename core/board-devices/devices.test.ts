import { describe, expect, it } from "vitest";
import type { Board } from "../board.js";
import { InputError } from "../input-error.js";
import { MICROSECOND, MILLISECOND } from "../time.js";
import type { DeviceCell, DeviceClass, DeviceContext } from "./device.js";
import { BusBench, noticesOf } from "./testing/drivers.js";

const onI2c = (...devices: Board["i2c"][number]): BusBench => new BusBench({ board: { i2c: { 1: devices } } });
const onSpi = (...devices: Board["spi"][number]): BusBench => new BusBench({ board: { spi: { 1: devices } } });

describe("the fuzzed device", () => {
  it("answers with the events' bytes in order, none before its time", () => {
    const bench = new BusBench();
    bench.send(
      { kind: "i2c", unit: 1, at: 0, bytes: Uint8Array.of(1, 2) },
      { kind: "i2c", unit: 1, at: 0, bytes: Uint8Array.of() },
      { kind: "i2c", unit: 1, at: 0, bytes: Uint8Array.of(3) },
      { kind: "i2c", unit: 1, at: MILLISECOND, bytes: Uint8Array.of(4) },
    );
    expect(bench.i2cRead(0x33, [], 4)).toEqual([1, 2, 3, 0]);
    bench.runFor(MILLISECOND);
    expect(bench.i2cRead(0x44, [], 1)).toEqual([4]);
    expect(bench.sources()).toContainEqual({ kind: "i2c", unit: 1, taken: 5 });
  });

  it("ends a wait for a bit of either level, unless its idle value is fixed", () => {
    const polls = Array(40).fill(0);
    expect(new Set(new BusBench().exchange(...polls))).toEqual(new Set([0x00, 0xff]));
    expect(new Set(onSpi({ device: "fuzzed", idle: 0x5a }).exchange(...polls))).toEqual(new Set([0x5a]));
  });

  it("is absent from a bare bus, whose replies are reported", () => {
    const bench = new BusBench({ board: { i2c: { 1: [] }, spi: { 1: [] } } });
    bench.send(...(["i2c", "spi"] as const).map((kind) => ({ kind, unit: 1, at: 0, bytes: Uint8Array.of(1) })));
    expect(bench.i2cWrite(0x50)).toBe(false);
    expect(bench.exchange(0)).toEqual([0xff]);
    expect(noticesOf(bench)).toEqual([expect.stringContaining("on I2C1"), expect.stringContaining("on SPI1")]);
    expect(bench.sources()).toEqual([]);
  });
});

describe("a sensor", () => {
  const sensor = { device: "sensor", registers: { 15: 0x33, 17: 9 }, readOnly: [15], fuzzed: [17] } as const;

  it("has fixed, writable and fuzzed registers on I2C, until the power is cut", () => {
    const bench = onI2c({ ...sensor, address: 0x18 });
    bench.send({ kind: "i2c", unit: 1, at: 0, bytes: Uint8Array.of(0xab) });
    expect(bench.i2cWrite(0x18, 15, 1, 2)).toBe(true);
    expect(bench.i2cRead(0x18, [15], 3)).toEqual([0x33, 2, 0xab]);
    bench.powerCycle();
    expect(bench.i2cRead(0x18, [15], 3)).toEqual([0x33, 0, 9]);
    expect(bench.i2cWrite(0x19)).toBe(false);
  });

  it("answers on SPI only while its pin is low", () => {
    const bench = onSpi({ ...sensor, select: "RD1" }, { device: "fuzzed", idle: 7 });
    bench.spiTransfer([16, 0x44], 1);
    expect(bench.spiTransfer([0x8f, 0, 0], 1).slice(1)).toEqual([0x33, 0x44]);
    expect(bench.exchange(0x8f, 0)).toEqual([7, 7]);
  });
});

describe("a 24-series EEPROM", () => {
  it("wraps within its page, and acknowledges nothing for 5 ms after the Stop", () => {
    const bench = onI2c({ device: "eeprom", address: 0x50, size: 32768 }, { device: "fuzzed" });
    bench.i2cWrite(0x50, 0x01, 0x3e, 1, 2, 3);
    bench.runFor(4900 * MICROSECOND);
    expect(bench.i2cWrite(0x50)).toBe(false);
    bench.runFor(100 * MICROSECOND);
    expect(bench.i2cWrite(0x50)).toBe(true);
    bench.powerCycle();
    expect(bench.i2cRead(0x50, [0x01, 0x3e], 3)).toEqual([1, 2, 0xff]);
    expect(bench.i2cRead(0x50, [0x01, 0x00], 1)).toEqual([3]);
  });

  it("writes nothing without a Stop", () => {
    const bench = onI2c({ device: "eeprom", address: 0x50, size: 256 });
    bench.i2cRead(0x50, [0x10, 0x77], 1);
    expect(bench.i2cRead(0x50, [0x10], 1)).toEqual([0xff]);
  });

  it("selects the blocks of a 24C16 by its bus address", () => {
    const bench = onI2c({ device: "eeprom", address: 0x50, size: 2048, writeMicroseconds: 0 });
    bench.i2cWrite(0x57, 0x00, 0x42);
    expect(bench.i2cRead(0x56, [0xff], 2)).toEqual([0xff, 0x42]);
    expect(() => onI2c({ device: "eeprom", address: 0x50, size: 2048 }, { device: "sensor", address: 0x53 })).toThrow(
      "two devices at address 0x53 of I2C1",
    );
  });
});

describe("a 25-series flash", () => {
  const flash = { device: "flash", size: 1 << 21, select: "RD0" } as const;
  const status = (bench: BusBench): number => bench.spiTransfer([0x05, 0])[1];
  const read = (bench: BusBench): number[] => bench.spiTransfer([0x03, 0, 0x10, 0xff, 0, 0]).slice(4);
  const enabled = (bench: BusBench, command: number[]): void => {
    bench.spiTransfer([0x06]);
    bench.spiTransfer(command);
  };

  it("has the identifier of a W25Q16", () => {
    expect(onSpi(flash).spiTransfer([0x9f, 0, 0, 0]).slice(1)).toEqual([0xef, 0x40, 0x15]);
  });

  it("programs only after a write enable, only clears bits, and is deaf while busy", () => {
    const bench = onSpi(flash);
    bench.spiTransfer([0x02, 0, 0x10, 0xff, 0x00]);
    expect(status(bench)).toBe(0);
    enabled(bench, [0x02, 0, 0x10, 0xff, 0x3c, 0x11]);
    expect([status(bench), ...read(bench)]).toEqual([3, 0xff, 0xff]);
    bench.runFor(700 * MICROSECOND);
    expect([status(bench), ...read(bench)]).toEqual([0, 0x3c, 0xff]);
    enabled(bench, [0x02, 0, 0x10, 0xff, 0x0f]);
    bench.runFor(MILLISECOND);
    expect(read(bench)).toEqual([0x0c, 0xff]);
    expect(bench.spiTransfer([0x0b, 0, 0x10, 0x00, 0, 0])[5]).toBe(0x11);
  });

  it.each([
    [[0x20, 0, 0x1a, 0xbc], 0xff],
    [[0x20, 0, 0x20, 0x00], 0x00],
    [[0xd8, 0, 0xf0, 0x00], 0xff],
    [[0xc7], 0xff],
  ])("after the erase command %j, the byte at 0x10FF is %i", (command, expected) => {
    const bench = onSpi({ ...flash, programMicroseconds: 0, eraseMicroseconds: 100 });
    enabled(bench, [0x02, 0, 0x10, 0xff, 0x00]);
    enabled(bench, command);
    expect(status(bench) & 1).toBe(1);
    bench.runFor(20 * MILLISECOND);
    expect(read(bench)[0]).toBe(expected);
  });

  it("works on the module's SS pin, which stays low while words follow back to back", () => {
    const bench = onSpi({ device: "flash", size: 4096, jedecId: 0xbf2643 });
    bench.write("SPI1CON", 0);
    bench.write("SPI1CON", 0x10018020);
    for (const byte of [0x9f, 0, 0, 0]) bench.write("SPI1BUF", byte);
    bench.runFor(MICROSECOND);
    expect([0, 1, 2, 3].map(() => bench.read("SPI1BUF"))).toEqual([0xff, 0xbf, 0x26, 0x43]);
    expect(bench.exchange(0x9f, 0x9f)).toEqual([0xff, 0xff]);
  });

  it("shows BUSY in bit 7 too when it is an SST26", () => {
    const bench = onSpi({ ...flash, jedecId: 0xbf2641 });
    enabled(bench, [0xc7]);
    expect(status(bench)).toBe(0x83);
  });

  it("reports a command that it does not know", () => {
    const bench = onSpi(flash);
    bench.spiTransfer([0x5a]);
    expect(noticesOf(bench)).toEqual(["the flash on SPI1 got a command that is not modelled"]);
  });
});

describe("a user's device", () => {
  const withClass = (Class: unknown): BusBench =>
    new BusBench({
      board: { spi: { 1: [{ device: "custom", name: "mine", options: { first: 7 } }] } },
      deviceClasses: new Map(Class ? [["mine", Class as DeviceClass]] : []),
    });

  it("keeps its state in snapshots, and loses its cells with the power", () => {
    const bench = withClass(
      class {
        count: DeviceCell;
        constructor(context: DeviceContext) {
          this.count = context.cell(Number(context.options.first));
        }
        exchange = (): number => this.count.value++;
      },
    );
    bench.exchange(0);
    const snapshot = bench.snapshot();
    expect(bench.exchange(0, 0)).toEqual([8, 9]);
    bench.restore(snapshot);
    expect(bench.exchange(0)).toEqual([8]);
    bench.powerCycle();
    expect(bench.exchange(0)).toEqual([7]);
  });

  class InField {
    count = 0;
    exchange = (): number => this.count++;
  }
  const using = (use: (context: DeviceContext) => () => unknown): unknown =>
    class {
      exchange: unknown;
      constructor(context: DeviceContext) {
        this.exchange = use(context);
      }
    };

  it.each([
    ["name its file in the settings' deviceModules", undefined],
    ["has no method exchange()", class {}],
    ["keep state in cell() or memory()", InField],
    ["returned undefined, not a byte", using(() => () => {})],
    ["only the constructor can ask", using((context) => () => context.cell())],
    [
      "4 is outside a memory of 4 bytes",
      using((context) => {
        const memory = context.memory(4);
        return () => memory.get(4);
      }),
    ],
  ])("is refused with: %s", (message, Class) => {
    const run = (): unknown => withClass(Class).exchange(0);
    expect(run).toThrow(InputError);
    expect(run).toThrow(message);
  });
});

it.each([
  [{ spi: { 5: [] } }, "the board uses SPI5"],
  [{ i2c: { 2: [] } }, "the board uses I2C2"],
  [{ externalRam: { EBICS0: 1024 } }, "the board uses EBICS0"],
  [{ spi: { 1: [{ device: "fuzzed", select: "RK1" }] } }, "has no pin RK1"],
] as const)("a 64-pin part refuses the board %j", (board, message) => {
  expect(() => new BusBench({ part: "PIC32MZ2048EFH064", board })).toThrow(message);
});
