import { describe, expect, test } from "vitest";
import { type Chip, picoseconds } from "./index.js";
import { bootCalls } from "./testing/helpers.js";

const firmware = bootCalls();
/** Ten bits at 100 MHz / 4 / 217. */
const CHARACTER_TIME = picoseconds("86.8us");

describe("globals", () => {
  test("read as their initializers in C say", () => {
    firmware.run((chip) => {
      expect(chip.read("device")).toMatchObject({ mode: 1, is_on: true, trim: -3, gain: 1500, ratio: 0.5 });
      expect(chip.read("device.shape.wide")).toBe(-5_000_000_000n);
      expect([chip.read("device.shape.corners[0].y"), chip.read("device.cursor->x")]).toEqual([-2, 3]);
      expect(chip.read("table")).toEqual([1, 2, 3, 4, 5, 6, 7, 8]);
      expect(chip.read("device.name")).toEqual(new TextEncoder().encode("pump\0\0\0\0"));
      expect([chip.readString("device.name"), chip.readString("device.greeting")]).toEqual(["pump", "hello"]);
      expect(chip.read("device.cursor")).toBe(chip.addressOf("device.shape.corners[1]"));
    });
  });

  test("are written field by field, and for one case only", () => {
    firmware.run((chip) => {
      chip.write("device", { trim: 7, name: "fan", mode: "FAULT" }).write("device.cursor->y", -9);
      expect(chip.read("device")).toMatchObject({ mode: 7, is_on: true, trim: 7, gain: 1500 });
      expect(chip.call("strcmp", "fan", chip.addressOf("device.name"))).toBe(0);
      expect(chip.call("use_moved")).toBe(-3);
    });
    expect(firmware.run((chip) => chip.read("device.trim"))).toBe(-3);
  });

  test("include the registers, which reading leaves as they are", () => {
    firmware.run((chip) => {
      expect(chip.read("U2BRG")).toBe(216);
      expect(chip.write("LATBSET", 1 << 3).pin("RB3")).toBe(1);
      chip.write("IEC4", 0).send({ uart: 2, text: "a" }).runFor("1ms").read("U2RXREG");
      expect(chip.read("U2STA") & 1).toBe(1);
      chip.write("IEC4", 1 << 18);
    });
  });
});

describe("running", () => {
  test("counts the times of events from now, and stamps what comes out", () => {
    firmware.run((chip) => {
      chip.runFor("5ms").send([{ at: "1ms", uart: 2, bytes: Uint8Array.of(0x41) }]);
      const { text, times } = chip.runUntil(() => chip.uart(2).text).uart(2);
      expect(text).toBe("A");
      expect((times[0] - picoseconds("6ms")) / CHARACTER_TIME).toBeCloseTo(2, 0);
      expect(chip.time - times[0]).toBeLessThanOrEqual(picoseconds("5ns"));
    });
  });

  test("stops at the entry of a function, each time", () => {
    firmware.run((chip) => {
      chip.send({ uart: 2, text: "abc" });
      expect([1, 2, 3].map(() => chip.runUntil("on_byte").read("received"))).toEqual([1, 2, 3]);
      expect(() => chip.runUntil("on_byte")).toThrow("on_byte was not reached within 1s");
      chip.timeLimit = "2ms";
      expect(() => chip.runUntil(() => false)).toThrow("did not come true within 2ms");
    });
  });

  test("shows CAN frames", () => {
    const frames = firmware.run((chip) => {
      chip.call("can_send", 0x123, 0x04030201);
      return chip.settle("1ms").can(1);
    });
    expect(frames).toMatchObject([{ id: 0x123, extended: false, dlc: 4, bytes: Uint8Array.of(1, 2, 3, 4) }]);
  });

  test("shows every change of a watched pin, although the loop that makes them is idle", () => {
    firmware.run((chip) => chip.write("blinks", true).runFor("50ms"));
    const changes = firmware.run((chip) => {
      const watched = chip.watchPin("RB3");
      chip.write("blinks", true).runFor("10ms");
      return watched;
    });
    expect(changes.slice(0, 3).map(({ level }) => level)).toEqual([1, 0, 1]);
    expect(changes.length).toBeGreaterThan(980);
    expect(changes.length).toBeLessThanOrEqual(1000);
  });
});

test.each<[string, (chip: Chip) => unknown]>([
  ['did you mean "device"?', (chip) => chip.read("devise.mode")],
  ['did you mean "U2STA"', (chip) => chip.read("U2STAT")],
  ['did you mean "gain"?', (chip) => chip.read("device.gian")],
  ["is not a variable", (chip) => chip.read("device..mode")],
  ["device.trim: 40 does not fit int", (chip) => chip.write("device.trim", 40)],
  ["does not fit char[8]", (chip) => chip.write("device.name", "too long")],
  ["is not in RAM", (chip) => chip.write("table[0]", 1)],
  ["log_bytes has 8 bytes, not 9", (chip) => chip.writeBytes("log_bytes", new Uint8Array(9))],
  ["has no unit", (chip) => chip.runFor("5")],
  ["0.5 is not a time", (chip) => chip.runFor(0.5)],
  ['did you mean "uart"', (chip) => chip.send({ uarts: 2, text: "a" })],
  ["there is no UART7", (chip) => chip.uart(7)],
  ["must not be async", async () => {}],
  ["in the middle of a case", () => firmware.run(() => {})],
])("a mistake is bad input: %s", (cause, body) => {
  expect(() => firmware.run(body)).toThrow(
    expect.objectContaining({ name: "InputError", message: expect.stringContaining(cause) }),
  );
});
