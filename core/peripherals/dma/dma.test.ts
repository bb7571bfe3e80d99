import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { bit } from "../../bits.js";
import { Bench, segmentOf } from "../../testing/bench.js";
import { MICROSECOND, MILLISECOND } from "../../time.js";
import { ON, takeFlag, writeAll } from "../testing/helpers.js";

const [CHEDET, CHAEN, CHCHN, CHAED, CHEN, CHCHNS, CHPATLEN, CHPIGNEN] = [2, 4, 5, 6, 7, 8, 11, 13].map(bit);
const [AIRQEN, SIRQEN, PATEN, CABORT, CFORCE] = [3, 4, 5, 6, 7].map(bit);
const [CHERIF, CHTAIF, CHCCIF, CHBCIF, CHDHIF, CHDDIF, CHSHIF, CHSDIF] = [0, 1, 2, 3, 4, 5, 6, 7].map(bit);
const [CRCTYP, CRCAPP, CRCEN, BITO, WBO] = [5, 6, 7, 24, 27].map(bit);
const [DMABUSY, SUSPEND] = [11, 12].map(bit);
const Vector = { int0: 3, timer2: 9, dma0: 134, uart2Receive: 146, uart2Transmit: 147 };
const SOURCE = 0x1000;
const DESTINATION = 0x20000;

class DmaBench extends Bench {
  /** By default a channel copies `data` in one cell. */
  setUp(channel: number, data: string | number[], registers: Record<string, number> = {}): this {
    const bytes = typeof data === "string" ? [...Buffer.from(data)] : data;
    const { length } = bytes;
    const { CON = CHEN, ...rest } = registers;
    const values = { SSA: SOURCE, DSA: DESTINATION, SSIZ: length, DSIZ: length, CSIZ: length, ...rest, CON };
    for (const [index, byte] of bytes.entries()) this.chip.bus.write(values.SSA + index, 1, byte);
    this.write("DMACONSET", ON);
    for (const [name, value] of Object.entries(values)) this.write(`DCH${channel}${name}`, value);
    return this;
  }

  force(channel = 0, duration = 10 * MICROSECOND): this {
    this.write(`DCH${channel}ECONSET`, CFORCE);
    this.runFor(duration);
    return this;
  }

  request(vector: number): void {
    this.chip.interrupts.pulse(vector);
    this.runFor(MICROSECOND);
  }

  bytes(length: number, address = DESTINATION): number[] {
    return Array.from({ length }, (_, index) => this.chip.bus.read(address + index, 1)!);
  }

  text(length: number, address = DESTINATION): string {
    return String.fromCharCode(...this.bytes(length, address)).replaceAll("\0", ".");
  }
}

describe("transfers (Registers 10-9 to 10-17)", () => {
  it("move the larger size, wrapping the smaller side, at any alignment and cell size", () => {
    const bench = new DmaBench();
    const blank = bench.snapshot();
    const size = fc.integer({ min: 1, max: 40 });
    const data = fc.array(fc.nat(255), { minLength: 1, maxLength: 40 });
    fc.assert(
      fc.property(data, size, size, fc.nat(3), fc.nat(3), (bytes, DSIZ, CSIZ, from, to) => {
        bench.restore(blank);
        bench.setUp(0, bytes, { SSA: SOURCE + from, DSA: DESTINATION + to, DSIZ, CSIZ });
        const total = Math.max(bytes.length, DSIZ);
        for (let moved = 0; moved < total; moved += CSIZ) {
          expect(bench.read("DCH0INT") & CHBCIF).toBe(0);
          bench.force();
        }
        const expected = Array(DSIZ + 1).fill(0);
        for (let index = 0; index < total; index++) expected[index % DSIZ] = bytes[index % bytes.length];
        expect(bench.bytes(DSIZ + 1, DESTINATION + to)).toEqual(expected);
        expect([bench.read("DCH0INT") & CHBCIF, bench.read("DCH0CON")]).toEqual([CHBCIF, 0]);
      }),
    );
  });

  it("flag cells, halves and ends, and interrupt for the enabled flags", () => {
    const bench = new DmaBench().setUp(0, "abcdefgh", { CSIZ: 2, INT: CHBCIF << 16 });
    const steps = [1, 2, 3, 4].map(() => {
      bench.write("DCH0INTCLR", 0xff);
      return [bench.force().read("DCH0INT") & 0xff, bench.read("DCH0SPTR"), takeFlag(bench, Vector.dma0)];
    });
    expect(steps).toEqual([
      [CHCCIF, 2, false],
      [CHCCIF | CHSHIF | CHDHIF, 4, false],
      [CHCCIF, 6, false],
      [CHCCIF | CHSDIF | CHDDIF | CHBCIF, 0, true],
    ]);
  });

  it("take a size of zero for 65,536 bytes, in few steps and at four cycles a word", () => {
    const bench = new DmaBench().setUp(0, []).force(0, 0);
    const start = bench.time;
    let steps = 0;
    for (; bench.read("DMACON") & DMABUSY; steps++) bench.runUntil(bench.chip.scheduler.nextDeadline);
    expect([steps, bench.time - start]).toEqual([256, 65536 * bench.chip.clocks.sysclk.period]);
  });

  it("stand still while suspended (Register 10-1)", () => {
    const bench = new DmaBench().setUp(0, Array(1000).fill(1)).force(0, MICROSECOND);
    writeAll(bench, { DMACONSET: SUSPEND }).runFor(MILLISECOND);
    expect([bench.read("DCH0SPTR"), bench.read("DMACON") & DMABUSY]).toEqual([4 * 51, 0]);
    writeAll(bench, { DMACONCLR: SUSPEND }).runFor(MILLISECOND);
    expect(bench.bytes(1000)).toEqual(Array(1000).fill(1));
  });

  it.each([
    [{ SSA: 0xa0001000 }, 0x80000003, 0xa0001000],
    [{ DSA: 0x00400000 }, 0x00000003, 0x00400000],
  ])("end at an address error (Registers 10-2 and 10-3)", (address, status, errorAddress) => {
    const bench = new DmaBench().setUp(3, "abcd", address).force(3);
    const registers = ["DCH3INT", "DCH3CON", "DMASTAT", "DMAADDR"].map((name) => bench.read(name));
    expect(registers).toEqual([CHERIF, 0, status, errorAddress]);
  });

  it("end at a double-bit error in flash", () => {
    const segments = [segmentOf(0x1d000000, Array(8).fill(0x61616161))];
    const bench = new DmaBench({ segments, config: { DEVCFG0: 0x7ffffcff } });
    bench.send({ kind: "ecc-double", at: 0, address: 0x1d000010, bit: 0 });
    bench.setUp(0, [], { SSA: 0x1d000000, SSIZ: 32, DSIZ: 32 }).force();
    expect([bench.text(17), bench.read("DCH0INT") & CHERIF]).toEqual([`${"a".repeat(16)}.`, CHERIF]);
  });
});

describe("events (Registers 10-7 and 10-8)", () => {
  it("start a cell at every match of a timer whose flag is never cleared", () => {
    const bench = new DmaBench().setUp(0, "abcd", { CSIZ: 1, ECON: (Vector.timer2 << 8) | SIRQEN });
    writeAll(bench, { PR2: 99, T2CON: ON }).runFor(3.5 * MICROSECOND);
    expect(bench.text(4)).toBe("abc.");
  });

  it("feed a transmitter that was waiting before the channel was enabled", () => {
    const bench = writeAll(new DmaBench(), { U2MODE: ON, U2STA: bit(10) });
    let sent = "";
    bench.chip.signals.uartSent.listen((_unit, character) => (sent += String.fromCharCode(character)));
    const ECON = (Vector.uart2Transmit << 8) | SIRQEN;
    bench.setUp(0, "more than the FIFO holds", { DSA: bench.addressOf("U2TXREG"), DSIZ: 1, CSIZ: 1, ECON });
    bench.runFor(MILLISECOND);
    expect(sent).toBe("more than the FIFO holds");
  });

  it("take each received character once, also those that were waiting", () => {
    const bench = writeAll(new DmaBench(), { U2MODE: ON, U2STA: bit(12) });
    bench.send({ kind: "uart", unit: 2, at: 0, bytes: Buffer.from("abcdefg") });
    bench.runFor(6 * MICROSECOND);
    const ECON = (Vector.uart2Receive << 8) | SIRQEN;
    bench.setUp(0, [], { SSA: bench.addressOf("U2RXREG"), SSIZ: 1, DSIZ: 16, CSIZ: 1, ECON }).runFor(MILLISECOND);
    expect([bench.text(8), bench.read("DCH0DPTR")]).toEqual(["abcdefg.", 7]);
  });

  it("move one cell for a cause that stands and that the cell does not remove", () => {
    const bench = new DmaBench().setUp(0, "abcd", { CSIZ: 1, ECON: (Vector.uart2Transmit << 8) | SIRQEN });
    writeAll(bench, { U2MODE: ON, U2STA: bit(10) }).runFor(MILLISECOND);
    expect(bench.text(4)).toBe("a...");
  });

  it.each([
    [0, ".."],
    [CHAED, "ab"],
  ])("count while the channel is disabled only with CHAED: %i", (CON, text) => {
    const bench = new DmaBench().setUp(0, "ab", { CON, ECON: (Vector.int0 << 8) | SIRQEN });
    bench.request(Vector.int0);
    expect(bench.read("DCH0CON") & CHEDET).toBe(CON && CHEDET);
    writeAll(bench, { DCH0CONSET: CHEN }).runFor(MICROSECOND);
    expect(bench.text(2)).toBe(text);
  });

  it("abort by interrupt with the pointers kept, and by CABORT with them cleared", () => {
    const bench = new DmaBench().setUp(0, "abcdefgh", { CSIZ: 1, ECON: (Vector.int0 << 16) | AIRQEN }).force();
    bench.request(Vector.int0);
    expect(["INT", "CON", "SPTR"].map((name) => bench.read(`DCH0${name}`))).toEqual([CHCCIF | CHTAIF, 0, 1]);
    writeAll(bench, { DCH0INT: 0, DCH0CON: CHEN, DCH0ECONSET: CABORT });
    expect(["INT", "CON", "SPTR"].map((name) => bench.read(`DCH0${name}`))).toEqual([0, 0, 0]);
  });

  it("chain to the neighbour that CHCHNS names, and enable again with CHAEN", () => {
    const bench = new DmaBench().setUp(1, "ab", { CON: CHEN | CHAEN });
    const enabled = (): number[] => [0, 1, 2].map((channel) => bench.read(`DCH${channel}CON`) & CHEN);
    bench.setUp(0, "ab", { CON: CHCHN }).setUp(2, "ab", { CON: CHCHN }).force(1);
    expect(enabled()).toEqual([0, CHEN, CHEN]);
    bench.setUp(0, "ab", { CON: CHCHN | CHCHNS }).force(1);
    expect(enabled()).toEqual([CHEN, CHEN, CHEN]);
  });

  it.each([
    [0, 0],
    [1, 1],
    [2, 1],
  ])("let priority %i into a long copy of priority 1: %i", (priority, isLetIn) => {
    const bench = new DmaBench().setUp(0, [], { CON: CHEN | 1 }).force(0, 0.1 * MICROSECOND);
    bench.setUp(5, [1], { SSA: 0x40000, DSA: 0x50000, CON: CHEN | priority }).force(5, 0.05 * MICROSECOND);
    expect(bench.bytes(1, 0x50000)).toEqual([isLetIn]);
  });

  it.each([
    [0, 0x0d, "a\r........"],
    [CHPATLEN, 0x0a0d, "a\r \nb\r\r\n.."],
    [CHPATLEN | CHPIGNEN | (0x20 << 24), 0x0a0d, "a\r \n......"],
  ])("end the block at a pattern (Register 10-18)", (control, DAT, text) => {
    const bench = new DmaBench().setUp(0, "a\r \nb\r\r\ncd", { CON: CHEN | control, ECON: PATEN, DAT }).force();
    expect([bench.text(10), bench.read("DCH0INT") & CHBCIF, bench.read("DCH0SPTR")]).toEqual([text, CHBCIF, 0]);
  });
});

describe("the CRC generator (Registers 10-4 to 10-6)", () => {
  const crcOf = (data: string | number[], registers: Record<string, number>): number =>
    writeAll(new DmaBench(), registers).setUp(0, data).force().read("DCRCDATA");

  // The check values of the CRC catalogue. The seeds are the non-direct forms of all ones.
  it("gives CRC-16/CCITT-FALSE", () => {
    expect(crcOf("123456789\0\0", { DCRCCON: CRCEN | (15 << 8), DCRCXOR: 0x1021, DCRCDATA: 0x84cf })).toBe(0x29b1);
  });

  it("gives CRC-32, before its final reflection and inversion", () => {
    const crc = crcOf("123456789\0\0\0\0", {
      DCRCCON: CRCEN | BITO | (31 << 8),
      DCRCXOR: 0x04c11db7,
      DCRCDATA: 0x46af6449,
    });
    expect([...(~crc >>> 0).toString(2).padStart(32, "0")].reverse().join("")).toBe((0xcbf43926).toString(2));
  });

  it("appends the IP header checksum in place of the data", () => {
    const header = [...Buffer.from("450000730000400040110000c0a80001c0a800c7", "hex")];
    const bench = new DmaBench().setUp(0, header, { DSIZ: 2 });
    bench.write("DCRCCON", CRCEN | CRCTYP | CRCAPP);
    expect(bench.force().bytes(3)).toEqual([0xb8, 0x61, 0]);
  });

  it.each([
    [0, "abcd"],
    [1, "dcba"],
    [2, "cdab"],
    [3, "badc"],
  ])("writes in the byte order of BYTO %i", (order, text) => {
    const bench = new DmaBench().setUp(0, "abcd");
    bench.write("DCRCCON", CRCEN | WBO | (order << 28));
    expect(bench.force().text(4)).toBe(text);
  });
});
