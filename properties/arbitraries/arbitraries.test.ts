import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { example } from "../../cli/testing/command-line.js";
import type { InputEvent } from "../../index.js";
import { boot, bytesOf, picoseconds, schedule } from "../index.js";
import { parseDbc } from "./dbc.js";

const firmware = boot(example("drivers/drivers.elf"), { failures: false });
const DBC = new URL("../fixtures/pump.dbc", import.meta.url);

function eventsOf<Event>(arbitrary: fc.Arbitrary<Event[]>): Event[] {
  return fc.sample(arbitrary, 200).flat();
}

function valuesOf<Event, Value>(events: readonly Event[], pick: (event: Event) => Value): Value[] {
  return [...new Set(events.map(pick))].sort();
}

function shrunk<Value>(arbitrary: fc.Arbitrary<Value>, fails: (value: Value) => boolean): Value | undefined {
  return fc.check(fc.property(arbitrary, (value) => !fails(value))).counterexample?.[0];
}

test.each<[string, fc.Arbitrary<InputEvent[]>]>([
  ["UART", firmware.uartTraffic(2, { lineErrors: true })],
  ["CAN", firmware.canFrames(1, { ids: "any" })],
  ["DBC", firmware.canSignals(1, DBC)],
  ["ADC", firmware.adcWaveform(12)],
  ["ECC", firmware.eccErrors("store_load", { maxCount: 3 })],
  ["clock", firmware.clockFailures({ restores: true, maxCount: 3 })],
  ["merged", schedule(firmware.powerCuts({ maxCount: 3 }), firmware.uartTraffic(2))],
])("%s events are in order, at whole picoseconds", (_, arbitrary) => {
  for (const events of fc.sample(arbitrary, 50)) {
    const times = events.map(({ at }) => picoseconds(at));
    expect(times).toEqual(times.toSorted((first, second) => first - second));
  }
});

describe("UART traffic", () => {
  test("has line errors only on request, and only those that the receiver can see", () => {
    expect(valuesOf(eventsOf(firmware.uartTraffic(2)), ({ error }) => error)).toEqual([undefined]);
    const spoiled = eventsOf(firmware.uartTraffic(2, { lineErrors: true }));
    expect(valuesOf(spoiled, ({ error }) => error)).toEqual(["break", "framing", undefined]);
  });

  test("shrinks to one burst, or to the shortest pause that fails", () => {
    const traffic = firmware.uartTraffic(2, { lineErrors: true });
    expect(shrunk(traffic, (events) => bytesOf(events).length >= 5)).toEqual([
      { kind: "uart", at: 0, unit: 2, bytes: new Uint8Array(5) },
    ]);
    const late = shrunk(traffic, (events) => events.length > 0 && events[0].at >= picoseconds("10us"));
    expect(late).toEqual([{ kind: "uart", at: picoseconds("10us"), unit: 2, bytes: new Uint8Array(1) }]);
  });
});

describe("CAN frames", () => {
  test("pass the live filters, with every length code", () => {
    const frames = eventsOf(firmware.canFrames(1));
    expect(valuesOf(frames, ({ id, extended }) => extended && id >> 8)).toEqual([0x18ef2a]);
    expect(valuesOf(frames, ({ dlc }) => dlc)).toHaveLength(16);
    expect(valuesOf(frames, ({ remote }) => remote)).toEqual([false, true]);
    expect(valuesOf(eventsOf(firmware.canFrames(1, { ids: "any" })), ({ extended }) => extended)).toEqual([
      false,
      true,
    ]);
    expect(() => firmware.canFrames(2)).toThrow("CAN2 has no filter enabled");
  });

  test("carry a DBC file's signals in either byte order, scaled and within their ranges", () => {
    const frames = eventsOf(firmware.canSignals(1, DBC));
    expect(
      valuesOf(frames, ({ message, id, extended, dlc }) => `${message} ${id.toString(16)} ${extended} ${dlc}`),
    ).toEqual(["Setting 18ef2a91 true 3", "Status 100 false 8"]);
    for (const { message, signals, bytes } of frames) {
      const data = Buffer.from(bytes);
      if (message === "Setting") {
        const page =
          data[0] === 1 ? { Page: 1, Limit: data.readUInt16LE(1) } : { Page: 7, Trim: 0 - 2 * data.readInt8(1) };
        expect(signals).toEqual(page);
        expect(Math.abs(signals.Trim ?? 0)).toBeLessThanOrEqual(10);
        continue;
      }
      expect(signals.Speed).toBe((data.readUInt16LE(0) >> 4) / 2);
      expect(signals.Temperature).toBeCloseTo((data.readInt16BE(2) >> 6) / 10 + 20, 9);
      expect(signals.Flow).toBe(data.readFloatLE(4) + 0);
    }
    const temperatures = frames.flatMap(({ signals }) => signals.Temperature ?? []);
    expect([Math.min(...temperatures), Math.max(...temperatures)]).toEqual([-20, 60]);
    expect(() => firmware.canSignals(1, DBC, { messages: ["Stats"] })).toThrow('did you mean "Status"?');
  });

  test.each([
    ["BO_ 1 A 8 X", "x.dbc:1: a message must read"],
    [' SG_ S : 0|8@1+ (1,0) [0|0] "" X', "x.dbc:1: this signal follows no message"],
    ['BO_ 1 A: 1 X\r\n SG_ S : 1|8@1+ (1,0) [0|0] "" X', "x.dbc:2: S does not fit into A"],
    ['BO_ 1 A: 1 X\n SG_ S : 0|8@1+ (0,0) [0|0] "" X', "x.dbc:2: S has no usable scale"],
    ["", "x.dbc: holds no message"],
  ])("a bad DBC file is refused at its line: %j", (text, message) => {
    expect(() => parseDbc(text, "x.dbc")).toThrow(message);
  });
});

test("a waveform keeps to its range, and changes with the firmware's samples", () => {
  const levels = eventsOf(firmware.adcWaveform(12, { min: 100, max: 103 }));
  expect(valuesOf(levels, ({ level }) => level)).toEqual([100, 101, 102, 103]);
  expect(valuesOf(levels, ({ at }) => at % picoseconds("1ms"))).toEqual([0]);
});

test("faults keep to their place and time", () => {
  const errors = eventsOf(firmware.eccErrors({ address: 0x1d000010, size: 2 }, { bits: 2, within: "1ns" }));
  expect(valuesOf(errors, (error) => "address" in error && `${error.kind} ${error.address - 0x1d000010}`)).toEqual([
    "ecc-double 0",
    "ecc-double 1",
  ]);
  expect(valuesOf(errors, ({ at }) => at)).toEqual([0, 1000]);
  expect(() => firmware.eccErrors("store_lod")).toThrow('did you mean "store_load"?');
});

test("a schedule shrinks to the source that is to blame", () => {
  const merged = schedule(firmware.adcWaveform(12), firmware.powerCuts(), firmware.clockFailures());
  expect(shrunk(merged, (events) => events.some(({ kind }) => kind === "brown-out"))).toEqual([
    { kind: "brown-out", at: 0 },
  ]);
});
