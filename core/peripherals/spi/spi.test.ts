import { describe, expect, it } from "vitest";
import { noticesOf, ON, takeFlag } from "../../board-devices/testing/drivers.js";
import { Bench } from "../../testing/bench.js";
import { MICROSECOND, SECOND } from "../../time.js";

// Registers 19-1 to 19-3, and Table 7-2.
const [MSTEN, MODE16, MODE32, ENHBUF, FRMEN] = [0x20, 0x400, 0x800, 0x10000, 0x80000000];
const [SPIRBF, SPITBF, SPITBE, SPIRBE, SPIROV, SRMT, SPITUR, SPIBUSY] = [1, 2, 8, 0x20, 0x40, 0x80, 0x100, 0x800];
const [AUDEN, IGNTUR, IGNROV, SPIROVEN, SPISGNEXT] = [0x80, 0x100, 0x200, 0x800, 0x8000];
const [FAULT, RECEIVE, TRANSMIT] = [142, 143, 144];

/** SPI2 at 1 MHz. */
function spi(con: number, replies: number[] = [], con2 = 0): Bench {
  const bench = new Bench();
  bench.write("SPI2BRG", 49);
  bench.write("SPI2CON2", con2);
  bench.write("SPI2CON", ON | con);
  bench.send({ kind: "spi", unit: 2, at: 0, bytes: Uint8Array.from(replies) });
  return bench;
}

function writeWords(bench: Bench, count: number): void {
  for (let word = 0; word < count; word++) bench.write("SPI2BUF", word);
}

describe("an SPI master", () => {
  it.each([
    [8, 0, 0x81],
    [16, MODE16, 0x8182],
    [32, MODE32, 0x81828384],
  ])("takes %i clocks for a word, high byte first", (clocks, mode, expected) => {
    const bench = spi(MSTEN | mode, [0x81, 0x82, 0x83, 0x84]);
    bench.write("SPI2BUF", 0);
    bench.runFor(clocks * MICROSECOND - 1);
    expect(bench.read("SPI2STAT")).toBe(SPIBUSY | SPITBE | SPIRBE);
    bench.runFor(1);
    expect(bench.read("SPI2STAT")).toBe(SRMT | SPITBE | SPIRBF);
    expect(takeFlag(bench, RECEIVE)).toBe(true);
    expect(bench.read("SPI2BUF")).toBe(expected);
  });

  it("extends the sign when asked to", () => {
    const bench = spi(MSTEN, [0x80], SPISGNEXT);
    writeWords(bench, 1);
    bench.runFor(8 * MICROSECOND);
    expect(bench.read("SPI2BUF")).toBe(0xffffff80);
  });

  it("receives nothing from an overflow until SPIROV is cleared", () => {
    const bench = spi(MSTEN, [1, 2, 3, 4], SPIROVEN);
    const transfer = (count: number): number => {
      writeWords(bench, count);
      bench.runFor(16 * MICROSECOND);
      return bench.read("SPI2STAT") & (SPIROV | SPIRBF);
    };
    expect([transfer(2), bench.read("SPI2BUF"), takeFlag(bench, FAULT)]).toEqual([SPIROV | SPIRBF, 1, true]);
    expect(transfer(1)).toBe(SPIROV);
    bench.write("SPI2STATCLR", SPIROV);
    expect([transfer(1), bench.read("SPI2BUF")]).toEqual([SPIRBF, 4]);
  });

  it.each([
    [16, 0],
    [8, MODE16],
    [4, MODE32],
  ])("has enhanced buffers of %i words", (depth, mode) => {
    const bench = spi(MSTEN | ENHBUF | mode);
    writeWords(bench, 20);
    expect(bench.read("SPI2STAT")).toBe((depth << 16) | SPIBUSY | SPITBF | SPIRBE);
    bench.runFor(128 * MICROSECOND);
    expect(bench.read("SPI2STAT")).toBe((depth << 24) | SPIBUSY | SPITBE | SPIRBF);
  });

  it.each([
    ["transmit", TRANSMIT, 0 << 2, 17],
    ["transmit", TRANSMIT, 1 << 2, 16],
    ["transmit", TRANSMIT, 2 << 2, 8],
    ["transmit", TRANSMIT, 3 << 2, 1],
    ["receive", RECEIVE, 1, 1],
    ["receive", RECEIVE, 2, 8],
    ["receive", RECEIVE, 3, 16],
  ])("raises the %s vector %i with the mode bits %i after %i of 17 words", (_name, vector, mode, words) => {
    const bench = spi(MSTEN | ENHBUF | mode);
    writeWords(bench, 17);
    takeFlag(bench, vector);
    bench.runFor(words * 8 * MICROSECOND - 1);
    expect(takeFlag(bench, vector)).toBe(false);
    bench.runFor(1);
    expect([takeFlag(bench, vector), takeFlag(bench, vector)]).toEqual([true, true]);
  });

  it("asks anew for each word, as DMA needs", () => {
    const bench = spi(MSTEN | ENHBUF | (3 << 2) | 1);
    const requests: number[] = [];
    bench.chip.interrupts.raised.listen((vector) => requests.push(vector));
    writeWords(bench, 2);
    expect(requests.splice(0)).toEqual([TRANSMIT, TRANSMIT]);
    bench.runFor(16 * MICROSECOND);
    requests.length = 0;
    bench.read("SPI2BUF");
    bench.read("SPI2BUF");
    expect(requests).toEqual([RECEIVE]);
  });

  it.each([0, ENHBUF | (3 << 2) | 1])("exchanges a block through two DMA channels with the mode bits %i", (mode) => {
    const replies = Array.from({ length: 40 }, (_, index) => index + 1);
    const bench = spi(MSTEN | mode, replies);
    const buffer = bench.addressOf("SPI2BUF");
    const [SIRQEN, CHEN] = [0x10, 0x80];
    const channels = [
      { ECON: (RECEIVE << 8) | SIRQEN, SSA: buffer, DSA: 0x100, SSIZ: 1, DSIZ: 40, CSIZ: 1, CON: CHEN },
      { ECON: (TRANSMIT << 8) | SIRQEN, SSA: 0x200, DSA: buffer, SSIZ: 40, DSIZ: 1, CSIZ: 1, CON: CHEN },
    ];
    bench.write("DMACON", ON);
    channels.forEach((settings, channel) => {
      for (const [name, value] of Object.entries(settings)) bench.write(`DCH${channel}${name}`, value);
    });
    bench.runFor(400 * MICROSECOND);
    expect(replies.map((_, index) => bench.chip.bus.read(0x100 + index, 1))).toEqual(replies);
    expect(bench.sources()).toContainEqual({ kind: "spi", unit: 2, taken: 40 });
  });

  it("keeps ENHBUF while it stays on, and is emptied by turning it off", () => {
    const bench = spi(MSTEN | ENHBUF);
    writeWords(bench, 3);
    bench.write("SPI2CONCLR", ENHBUF);
    expect([bench.read("SPI2CON") & ENHBUF, noticesOf(bench)]).toEqual([ENHBUF, ["SPI2CON was written while locked"]]);
    bench.write("SPI2CON", 0);
    expect([bench.read("SPI2CON"), bench.read("SPI2STAT")]).toEqual([0, SRMT | SPITBE | SPIRBE]);
  });

  it("underruns in a frame that it cannot fill", () => {
    const bench = spi(MSTEN | ENHBUF | FRMEN | (2 << 24));
    writeWords(bench, 4);
    bench.runFor(40 * MICROSECOND);
    expect(bench.read("SPI2STAT") & SPITUR).toBe(0);
    writeWords(bench, 3);
    bench.runFor(40 * MICROSECOND);
    expect(bench.read("SPI2STAT") & SPITUR).toBe(SPITUR);
  });
});

it("an SPI slave is clocked by the case's bytes", () => {
  const bench = spi(ENHBUF, [5, 6]);
  bench.runFor(100 * MICROSECOND);
  expect(bench.read("SPI2STAT") >>> 24).toBe(2);
  expect([bench.read("SPI2BUF"), bench.read("SPI2BUF")]).toEqual([5, 6]);
  expect(bench.sources()).toContainEqual({ kind: "spi", unit: 2, taken: 2 });
});

describe("audio mode", () => {
  it("receives 24-bit samples in 32 clocks with nothing to send, and rests once nobody could tell", () => {
    const bench = spi(MSTEN | ENHBUF | MODE32 | MODE16, [1, 2, 3], AUDEN | IGNROV);
    bench.runFor(32 * MICROSECOND);
    expect(bench.read("SPI2BUF")).toBe(0x010203);
    bench.runFor(1000 * MICROSECOND);
    expect(bench.read("SPI2STAT") & (SPIROV | SPITUR)).toBe(SPIROV);
    expect(bench.chip.scheduler.nextDeadline).toBeGreaterThan(SECOND);
  });

  it.each([
    ["stops", 0, SPITUR],
    ["goes on with IGNTUR", IGNTUR, 0],
  ])("%s after an underrun", (_name, ignore, expected) => {
    const bench = spi(MSTEN | ENHBUF, [], AUDEN | ignore);
    writeWords(bench, 1);
    bench.runFor(40 * MICROSECOND);
    expect(bench.read("SPI2STAT") & SPITUR).toBe(SPITUR);
    writeWords(bench, 1);
    expect(bench.read("SPI2STAT") & SPITUR).toBe(expected);
  });
});
