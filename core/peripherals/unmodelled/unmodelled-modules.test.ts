import { describe, expect, it } from "vitest";
import { Bench } from "../../testing/bench.js";

const part = "PIC32MZ2048EFM144";

describe("modules without a model", () => {
  it.each([
    ["USBE7CSR3", 0x1f8e317c],
    ["USBDMA8N", 0x1f8e327c],
    ["USBCRCON", 0x1f884000],
    ["ETHIRQ", 0x1f8820d0],
    ["EMAC1SA2", 0x1f882320],
    ["SQI1XCON4", 0x1f8e2068],
    ["CETRLLEN", 0x1f8e5024],
    ["SBT13WR0", 0x1f8fb458],
    ["_ICDSTAT", 0x1f801140],
  ])("%s keeps what is written, and each access is told by name", (name, address) => {
    const bench = new Bench({ part });
    expect(bench.addressOf(name)).toBe(address);
    bench.write(name, 5);
    expect(bench.read(name)).toBe(5);
    expect(bench.chip.notices.list()).toEqual([{ kind: "unmodelled", text: expect.stringContaining(name), count: 2 }]);
  });

  it("follows snapshots and resets", () => {
    const bench = new Bench();
    bench.write("EMAC1MAXF", 0x600);
    const snapshot = bench.snapshot();
    bench.write("EMAC1MAXFSET", 1);
    expect(bench.read("EMAC1MAXF")).toBe(0x601);
    bench.restore(snapshot);
    expect(bench.read("EMAC1MAXF")).toBe(0x600);
    bench.chip.requestReset("mclr");
    bench.runFor(0);
    expect(bench.read("EMAC1MAXF")).toBe(0x5ee);
  });

  it("changes a cell exactly when a value changes", () => {
    const bench = new Bench();
    const before = bench.snapshot().chipCells;
    bench.write("ETHHT0", 1);
    expect(bench.snapshot().chipCells).not.toEqual(before);
    bench.write("ETHHT0", 0);
    expect(bench.snapshot().chipCells).toEqual(before);
  });

  it.each([
    ["the USB soft reset ends", "USBEOFRST", 0x03727780, "USBEOFRST", 0x00727780],
    ["the SQI reset ends", "SQI1CFG", 0x00810000, "SQI1CFG", 0x00800000],
    ["the SQI clock is stable once enabled", "SQI1CLKCON", 0x101, "SQI1CLKCON", 0x103],
    ["the crypto reset ends", "CECON", 0x40, "CECON", 0],
    ["a crypto packet completes", "CECON", 0xa5, "CEINTSRC", 7],
    ["Ethernet is never busy", "ETHCON1", 0x8300, "ETHSTAT", 0],
    ["MII management is never busy", "EMAC1MCMD", 1, "EMAC1MIND", 0],
    ["the PHY's reset ends, and its control register reads back", "EMAC1MWTD", 0xc100, "EMAC1MRDD", 0x4100],
    ["the PHY has no link", "EMAC1MADR", 0x101, "EMAC1MRDD", 0x7809],
  ])("%s", (_title, written, value, polled, expected) => {
    const bench = new Bench({ part });
    bench.write(written, value);
    expect(bench.read(polled)).toBe(expected);
  });

  it("has no crypto engine in an H part", () => {
    expect(new Bench().chip.registers.byName.has("CECON")).toBe(false);
  });
});
