import { describe, expect, it } from "vitest";
import { BusBench, I2C_BIT_TIME, I2c, noticesOf, takeFlag } from "../../board-devices/testing/drivers.js";
import type { I2cFault } from "../../inputs/events.js";
import { MICROSECOND, MILLISECOND } from "../../time.js";

// Registers 21-1 and 21-2, and Table 7-2.
const [STREN, GCEN, A10M, SCLREL, AHEN, SCIE, PCIE] = [0x40, 0x80, 0x400, 0x1000, 0x20000, 0x200000, 0x400000];
const [TBF, RBF, R_W, S, P, D_A, I2COV, IWCOL] = [1, 2, 4, 8, 0x10, 0x20, 0x40, 0x80];
const [ADD10, GCSTAT, BCL, ACKTIM, TRSTAT] = [0x100, 0x200, 0x400, 0x2000, 0x4000];
const [COLLISION, SLAVE, MASTER] = [115, 116, 117];

describe("an I2C master", () => {
  it("clears TBF after eight bits, and TRSTAT with an interrupt after nine", () => {
    const bench = new BusBench();
    bench.sequence(I2c.SEN);
    expect([bench.read("I2C1CON") & I2c.SEN, bench.read("I2C1STAT"), takeFlag(bench, MASTER)]).toEqual([0, S, true]);
    bench.write("I2C1TRN", 0xa0);
    bench.runFor(8 * I2C_BIT_TIME - 1);
    expect(bench.read("I2C1STAT")).toBe(S | TRSTAT | TBF);
    bench.runFor(1);
    expect([bench.read("I2C1STAT"), takeFlag(bench, MASTER)]).toEqual([S | TRSTAT, false]);
    bench.runFor(I2C_BIT_TIME);
    expect([bench.read("I2C1STAT"), takeFlag(bench, MASTER)]).toEqual([S, true]);
    bench.sequence(I2c.PEN);
    expect(bench.read("I2C1STAT")).toBe(P);
  });

  it("takes no byte and no other sequence while it is busy", () => {
    const bench = new BusBench();
    bench.write("I2C1CONSET", I2c.SEN);
    bench.write("I2C1TRN", 0x12);
    bench.write("I2C1CONSET", I2c.PEN);
    expect([bench.read("I2C1CON") & 0x1f, bench.read("I2C1TRN")]).toEqual([I2c.SEN, 0xff]);
    bench.runFor(MILLISECOND);
    expect(bench.read("I2C1STAT")).toBe(S | IWCOL);
  });

  it("overflows when I2CxRCV is not read", () => {
    const bench = new BusBench();
    bench.sequence(I2c.RCEN);
    bench.sequence(I2c.RCEN);
    expect(bench.read("I2C1STAT")).toBe(RBF | I2COV);
  });

  it("reaches a device with a 10-bit address", () => {
    const bench = new BusBench({ board: { i2c: { 1: [{ device: "sensor", address: 0x2a5, registers: { 3: 9 } }] } } });
    expect(bench.i2cRead(0x7a, [0xa5, 3], 1)).toEqual([9]);
    expect([bench.i2cWrite(0x7a, 0xa6), bench.i2cWrite(0x79)]).toEqual([false, false]);
  });
});

describe("I2C faults", () => {
  function startedWith(kind: I2cFault["kind"]): BusBench {
    const bench = new BusBench();
    bench.sequence(I2c.SEN);
    takeFlag(bench, MASTER);
    bench.send({ kind, unit: 1, at: 0, duration: MILLISECOND });
    return bench;
  }

  it("a NACK spoils one transfer, and is told as fired", () => {
    const bench = startedWith("i2c-nack");
    const outcomes: unknown[] = [];
    bench.chip.signals.faultOutcome.listen((fault, whyNot) => outcomes.push([fault.kind, whyNot]));
    expect(bench.transmit(0xa0, 1)).toEqual([false, false]);
    expect(bench.i2cWrite(0x50, 1)).toBe(true);
    expect(outcomes).toEqual([["i2c-nack", undefined]]);
  });

  it("a stretched clock delays one byte", () => {
    const bench = startedWith("i2c-stretch");
    bench.write("I2C1TRN", 0xa0);
    bench.runFor(MILLISECOND + 9 * I2C_BIT_TIME - 1);
    expect(takeFlag(bench, MASTER)).toBe(false);
    bench.runFor(1);
    expect([takeFlag(bench, MASTER), bench.read("I2C1STAT")]).toEqual([true, S]);
  });

  it("a collision raises its own interrupt in place of the master's", () => {
    const bench = startedWith("i2c-collision");
    bench.transmit(0xa0);
    expect([bench.read("I2C1STAT"), takeFlag(bench, COLLISION), takeFlag(bench, MASTER)]).toEqual([
      BCL | P,
      true,
      false,
    ]);
  });

  it("a stuck bus lets no Start through until it is over", () => {
    const bench = startedWith("i2c-stuck");
    const collides = (): boolean => {
      bench.sequence(I2c.SEN);
      return takeFlag(bench, COLLISION);
    };
    expect([collides(), collides()]).toEqual([true, true]);
    bench.runFor(MILLISECOND);
    expect(collides()).toBe(false);
  });
});

describe("an I2C slave", () => {
  function slave(con: number, address: number, bytes: number[], readCount = 0, ownAddress = 0x42): BusBench {
    const bench = new BusBench();
    bench.write("I2C1ADD", ownAddress);
    bench.write("I2C1CONSET", con);
    bench.send({ kind: "i2c-transfer", unit: 1, at: 0, address, bytes: Uint8Array.from(bytes), readCount });
    return bench;
  }

  /** Plays a handler, and gives the status and the received byte at each interrupt. */
  function serve(bench: BusBench, mask = R_W | D_A): (number | undefined)[][] {
    const seen = [];
    for (let turn = 0; turn < 200; turn++) {
      bench.runFor(5 * MICROSECOND);
      if (!takeFlag(bench, SLAVE)) continue;
      const status = bench.read("I2C1STAT");
      seen.push(status & RBF ? [status & mask, bench.read("I2C1RCV")] : [status & mask]);
      if (status & R_W) bench.write("I2C1TRN", 0x55);
      bench.write("I2C1CONSET", SCLREL);
    }
    return seen;
  }

  it("takes a write, then a read that ends in a NACK", () => {
    const bench = slave(0, 0x42, [7], 2);
    expect(serve(bench, R_W | D_A | I2c.ACKSTAT)).toEqual([
      [0, 0x84],
      [D_A, 7],
      [R_W, 0x85],
      [R_W | D_A],
      [R_W | D_A | I2c.ACKSTAT],
    ]);
    expect([bench.read("I2C1STAT") & (P | TBF | TRSTAT), bench.chip.inputs.remaining()]).toEqual([P, []]);
  });

  it("takes a 10-bit address", () => {
    expect(serve(slave(A10M, 0x2a5, [7], 1, 0x2a5), ADD10 | R_W)).toEqual([
      [0, 0xf4],
      [ADD10, 0xa5],
      [ADD10, 7],
      [ADD10 | R_W, 0xf5],
      [ADD10 | R_W],
    ]);
  });

  it("takes a general call only with GCEN, and masked addresses", () => {
    expect(serve(slave(GCEN, 0, []), GCSTAT)).toEqual([[GCSTAT, 0]]);
    const deaf = slave(0, 0, []);
    expect([serve(deaf), noticesOf(deaf)]).toEqual([[], [expect.stringContaining("I2C1 has another address")]]);
    const masked = slave(0, 0x43, []);
    masked.write("I2C1MSK", 1);
    expect(serve(masked)).toEqual([[0, 0x86]]);
  });

  it("interrupts at Start and Stop when asked to", () => {
    expect(serve(slave(SCIE | PCIE, 0x42, []), S | P)).toEqual([[S], [S, 0x84], [P]]);
  });

  it("overflows under a slow handler, unless it stretches the clock", () => {
    const [plain, stretching] = [0, STREN].map((con) => slave(con, 0x42, [1, 2]));
    for (const bench of [plain, stretching]) bench.runFor(MILLISECOND);
    expect(plain.read("I2C1STAT") & I2COV).toBe(I2COV);
    expect(plain.sources()).toContainEqual(expect.objectContaining({ blocked: "the slave is in overflow" }));
    expect(stretching.sources()).toContainEqual(expect.objectContaining({ blocked: "the slave holds the clock low" }));
    expect(serve(stretching).map(([, byte]) => byte)).toEqual([0x84, 1, 2]);
  });

  it("lets the firmware refuse its address with AHEN", () => {
    expect(serve(slave(AHEN, 0x42, [1]), ACKTIM)).toEqual([[ACKTIM, 0x84], [0], [0, 1]]);
    expect(serve(slave(AHEN | I2c.ACKDT, 0x42, [1]), ACKTIM)).toEqual([[ACKTIM, 0x84]]);
  });

  it("loses the transfer that a reset cuts", () => {
    const bench = slave(0, 0x42, [1, 2]);
    bench.runFor(50 * MICROSECOND);
    bench.powerCycle();
    expect([bench.chip.inputs.remaining(), noticesOf(bench)]).toEqual([[], [expect.stringContaining("I2C1 was off")]]);
  });
});
