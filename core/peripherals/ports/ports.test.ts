import { describe, expect, it } from "vitest";
import { InputError } from "../../input-error.js";
import { Bench } from "../../testing/bench.js";
import { noticeTexts, ON, setPin, takeFlag, unlockSystem, writeAll } from "../testing/helpers.js";

const CHANGE_NOTICE_K = 127;

function pinSources(bench: Bench): string[] {
  return bench.sources().flatMap((source) => (source.kind === "pin" ? [source.pin] : []));
}

describe("ports (section 12.1)", () => {
  it("reads analog pins as low", () => {
    const bench = new Bench();
    setPin(bench, "RB3", 1);
    expect(bench.read("PORTB")).toBe(0);
    expect(writeAll(bench, { ANSELBCLR: 8 }).read("PORTB")).toBe(8);
  });

  it("lets the latch win over the board, and the board over a pull-up", () => {
    const bench = writeAll(new Bench(), { CNPUK: 0b0111 });
    setPin(bench, "RK1", 0);
    setPin(bench, "RK2", 1);
    expect(bench.read("PORTK")).toBe(0b0101);
    expect(writeAll(bench, { TRISKCLR: 0b1100, LATK: 0b1000 }).read("PORTK")).toBe(0b1001);
  });

  it("lets the board pull an open drain low", () => {
    const bench = writeAll(new Bench(), { ODCK: 1, LATK: 1, TRISK: 0 });
    expect(bench.read("PORTK")).toBe(1);
    setPin(bench, "RK0", 0);
    expect(bench.read("PORTK")).toBe(0);
  });

  it("writes the latch through PORTx, and tells of outputs that change, also by a reset", () => {
    const bench = new Bench();
    const changes: string[] = [];
    bench.chip.signals.pinChanged.listen((pin, level) => changes.push(`${pin}=${level}`));
    writeAll(bench, { PORTK: 3, TRISKCLR: 5, LATKINV: 5 });
    expect(bench.read("LATK")).toBe(6);
    bench.chip.requestReset("mclr");
    bench.runFor(0);
    expect(changes).toEqual(["RK0=1", "RK0=0", "RK2=1", "RK2=0"]);
  });

  it.each([
    [64, 46],
    [100, 78],
    [124, 97],
    [144, 120],
  ])("has the data sheet's number of pins in a package of %i", (pins, total) => {
    const bench = new Bench({ part: `PIC32MZ2048ECH${String(pins).padStart(3, "0")}` });
    const directions = [...bench.chip.registers.byName.keys()].filter((name) => name.startsWith("TRIS"));
    expect(directions.map((name) => bench.read(name).toString(2).replaceAll("0", "")).join("")).toHaveLength(total);
  });

  it("says when the package lacks a pin", () => {
    const part = "PIC32MZ2048ECH064";
    const bench = new Bench({ part });
    setPin(bench, "RJ4", 1);
    expect(noticeTexts(bench)).toEqual(["this part has no pin RJ4"]);
    expect(() => new Bench({ part, board: { pins: { RJ4: 1 } } })).toThrow(InputError);
  });
});

describe("change notification (section 12.1.4)", () => {
  it("stands until the port is read", () => {
    const bench = writeAll(new Bench(), { CNCONK: ON, CNENK: 2 });
    setPin(bench, "RK0", 1);
    expect(takeFlag(bench, CHANGE_NOTICE_K)).toBe(false);
    setPin(bench, "RK1", 1);
    expect([takeFlag(bench, CHANGE_NOTICE_K), bench.read("CNSTATK")]).toEqual([true, 2]);
    bench.read("PORTK");
    expect([takeFlag(bench, CHANGE_NOTICE_K), takeFlag(bench, CHANGE_NOTICE_K)]).toEqual([true, false]);
  });

  it("latches the chosen edges on EF, until CNFx is cleared", () => {
    const bench = writeAll(new Bench({ part: "PIC32MZ2048EFH144" }), { CNCONK: ON | 0x800, CNENK: 1, CNNEK: 2 });
    for (const pin of ["RK0", "RK1"]) setPin(bench, pin, 1);
    expect(bench.read("CNFK")).toBe(1);
    setPin(bench, "RK1", 0);
    expect(bench.read("CNFK")).toBe(3);
    bench.write("CNFK", 0);
    expect([takeFlag(bench, CHANGE_NOTICE_K), takeFlag(bench, CHANGE_NOTICE_K)]).toEqual([true, false]);
  });
});

describe("pin select (section 12.3)", () => {
  it.each([
    ["RD0", 3, {}],
    ["RF3", 8, { INT1R: 8 }],
    ["RD4", 13, { INT2R: 4 }],
    ["RF4", 18, { INT3R: 2 }],
    ["RD7", 23, { INT4R: 14 }],
  ])("routes %s to vector %i, on the edge that INTCON chooses (Table 12-1)", (pin, vector, route) => {
    const bench = writeAll(new Bench(), route);
    const flagsOfPulse = (): boolean[] =>
      ([1, 0] as const).map((level) => {
        setPin(bench, pin, level);
        return takeFlag(bench, vector);
      });
    expect(flagsOfPulse()).toEqual([false, true]);
    bench.write("INTCONSET", 0x1f);
    expect(flagsOfPulse()).toEqual([true, false]);
  });

  it("obeys IOLOCK", () => {
    const bench = writeAll(unlockSystem(new Bench()), { RPD2R: 1, CFGCON: 0x2000, U1RXR: 3 });
    expect([bench.read("RPD2R"), bench.read("U1RXR")]).toEqual([1, 0]);
    expect(noticeTexts(bench)).toEqual(["U1RXR was written while locked"]);
  });
});

describe("the pins to fuzz", () => {
  it("are the inputs of a port that has been read, or those of them that are prepared", () => {
    const bench = writeAll(new Bench(), { TRISK: 0b111 });
    expect(pinSources(bench)).toEqual([]);
    bench.read("PORTK");
    expect(pinSources(bench)).toEqual(["RK0", "RK1", "RK2"]);
    expect(pinSources(writeAll(bench, { CNPUK: 2 }))).toEqual(["RK1"]);
  });

  it("are singled out by a cleared ANSEL bit, unless all are cleared", () => {
    const bench = writeAll(new Bench(), { TRISJ: 0x110, ANSELJCLR: 0x100 });
    bench.read("PORTJ");
    expect(pinSources(bench)).toEqual(["RJ8"]);
    expect(pinSources(writeAll(bench, { ANSELJ: 0 }))).toEqual(["RJ4", "RJ8"]);
  });

  it("include those that interrupt, clock a timer or are captured", () => {
    const bench = writeAll(new Bench(), { IEC0: 1 << 3, CNCONK: ON, CNENK: 1, T2CON: ON | 2, IC4CON: ON | 1 });
    expect(pinSources(bench)).toEqual(["RD0", "RD2", "RD3", "RK0"]);
  });

  it("exclude those of a peripheral, and those that the board ties", () => {
    const bench = writeAll(new Bench({ board: { pins: { RD5: 1 } } }), { TRISD: 0x3c, U1MODE: ON, RPD3R: 1 });
    expect(bench.read("PORTD")).toBe(0x20);
    expect(pinSources(bench)).toEqual(["RD4"]);
  });

  it("can be polled without changing the state or looking at the time", () => {
    const bench = new Bench();
    bench.read("PORTK");
    const before = [bench.stateHash(), bench.chip.scheduler.timeReads];
    bench.read("PORTK");
    expect([bench.stateHash(), bench.chip.scheduler.timeReads]).toEqual(before);
  });
});
