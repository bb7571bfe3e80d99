import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { noticesOf, ON, takeFlag } from "../board-devices/testing/drivers.js";
import { I2C_FAULTS, type InputEvent } from "../inputs/events.js";
import { Bench } from "../testing/bench.js";
import { MICROSECOND, NANOSECOND } from "../time.js";

const part = "PIC32MZ2048EFM144";

describe("the parallel master port (Registers 23-1 and 23-2)", () => {
  const [MASTER_2, MODE16, INCREMENT, INTERRUPT, BUSY, DUALBUF] = [0x200, 0x400, 0x800, 0x2000, 0x8000, 0x20000];

  function port(mode: number, con = 0): Bench {
    const bench = new Bench({ part, board: { externalRam: { PMP: 1024 } } });
    bench.write("PMMODE", mode);
    bench.write("PMCON", ON | con);
    return bench;
  }

  it("is busy for its wait states, then interrupts", () => {
    const bench = port(MASTER_2 | INTERRUPT | (1 << 6) | (4 << 2) | 2);
    bench.write("PMDIN", 1);
    bench.runFor((2 + 5 + 3) * 10 * NANOSECOND - 1);
    expect([bench.read("PMMODE") & BUSY, takeFlag(bench, 128)]).toEqual([BUSY, false]);
    bench.runFor(1);
    expect([bench.read("PMMODE") & BUSY, takeFlag(bench, 128)]).toEqual([0, true]);
  });

  it.each([
    [0, "PMDIN", "PMDIN"],
    [DUALBUF, "PMDOUT", "PMRDIN"],
  ])("with PMCON bits %i, writes through %s and reads one cycle late through %s", (con, output, input) => {
    const bench = port(MASTER_2 | MODE16 | INCREMENT, con);
    for (const word of [0x1234, 0x5678]) bench.write(output, word);
    bench.write("PMADDR", 0);
    bench.read(input);
    expect([bench.read(input), bench.read(input)]).toEqual([0x1234, 0x5678]);
  });

  it("reports its slave modes", () => {
    expect(noticesOf(port(0))).toEqual(["the slave modes of PMP are not modelled"]);
  });
});

describe("the external bus (Registers 24-1 and 24-2)", () => {
  function withWindow(externalRam = {}): Bench {
    const bench = new Bench({ board: { externalRam } });
    bench.write("EBICS1", 0x20200000);
    bench.write("EBIMSK1", 0x26);
    return bench;
  }

  it("maps a RAM into its 2 MB window, and gives a bus error outside", () => {
    const { bus } = withWindow({ EBICS1: 0x80000 }).chip;
    bus.write(0x20200010, 4, 0x11223344);
    bus.write(0x20200011, 1, 0xaa);
    expect([bus.read(0x20200010, 4), bus.read(0x20380012, 2)]).toEqual([0x1122aa44, 0x1122]);
    expect([bus.read(0x20400000, 4), bus.write(0x20000000, 4, 0)]).toEqual([undefined, false]);
  });

  it("keeps the RAM through a reset, but not without power", () => {
    const bench = withWindow({ EBICS1: 0x80000 });
    bench.chip.bus.write(0x20200000, 4, 5);
    const contents = (["mclr", "power-on"] as const).map((cause) => {
      bench.chip.requestReset(cause);
      bench.runFor(0);
      bench.write("EBICS1", 0x20200000);
      bench.write("EBIMSK1", 0x26);
      return bench.chip.bus.read(0x20200000, 4);
    });
    expect(contents).toEqual([5, 0]);
  });

  it("names the setting when the board has no RAM", () => {
    const bench = withWindow();
    expect(bench.chip.bus.read(0x20200000, 4)).toBe(0);
    expect(noticesOf(bench)).toEqual([expect.stringMatching(/^EBICS1 .* board\.externalRam$/)]);
  });
});

it("random accesses and events never fail or stall, and go the same way from a snapshot taken anywhere", () => {
  const bench = new Bench({
    part,
    board: {
      spi: { 1: [{ device: "flash", size: 4096 }] },
      i2c: { 1: [{ device: "eeprom", address: 0x50, size: 256 }, { device: "fuzzed" }] },
      externalRam: { PMP: 256 },
    },
  });
  const { registers, inputs } = bench.chip;
  const start = bench.snapshot();
  const names = [...registers.byName.keys()];
  const groups = [/^SPI1(CON|STAT|BUF)/, /^SPI2(CON|STAT|BUF)/, /^I2C1/, /^PM(CON|MODE|.?ADDR|.?DIN|DOUT)/];
  const value = fc.oneof(
    fc.integer(),
    fc.nat(31).map((position) => ON | (1 << position)),
  );
  const steps = fc.constantFrom(...groups).chain((group) => {
    const name = fc.constantFrom(...names.filter((each) => group.test(each)));
    return fc.array(fc.tuple(name, fc.option(value, { freq: 3 }), fc.nat(100)), { minLength: 30, maxLength: 60 });
  });
  const common = { at: fc.nat(2000).map((time) => time * MICROSECOND), unit: fc.constantFrom(1, 2) };
  const event: fc.Arbitrary<InputEvent> = fc.record({
    ...common,
    kind: fc.constantFrom("spi", "i2c", "i2c-transfer", ...I2C_FAULTS),
    bytes: fc.uint8Array(),
    address: fc.constantFrom(0, 0x42, 0x3ff),
    readCount: fc.nat(3),
    duration: fc.nat(1e8),
  });

  fc.assert(
    fc.property(steps, fc.array(event), fc.nat(29), (accesses, events, split) => {
      const play = (some: typeof accesses): unknown[] =>
        some.map(([name, written, wait]) => {
          bench.runFor(wait * MICROSECOND);
          return written === null ? bench.read(name) : bench.write(name, written);
        });
      bench.restore(start);
      inputs.connect(events.sort((a, b) => a.at - b.at));
      play(accesses.slice(0, split));
      const middle = bench.snapshot();
      const first = [play(accesses.slice(split)), Buffer.from(bench.snapshot().chipCells).toString("hex")];
      bench.restore(middle);
      expect([play(accesses.slice(split)), Buffer.from(bench.snapshot().chipCells).toString("hex")]).toEqual(first);
    }),
    { numRuns: 200 },
  );
});
