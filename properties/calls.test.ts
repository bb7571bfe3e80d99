import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { picoseconds } from "./index.js";
import { bootCalls, failureOf, type Variant } from "./testing/helpers.js";

const SHAPE = {
  tag: 9,
  wide: -5_000_000_000n,
  corners: [
    { x: 1, y: -2 },
    { x: 3, y: 4 },
  ],
};

describe.each<Variant>(["mips32", "micromips", "fpu"])("as GCC compiles for %s", (variant) => {
  const firmware = bootCalls(variant);

  test("integers of each width, in registers and on the stack", () => {
    const wide = fc.bigInt({ min: -(2n ** 61n), max: 2n ** 61n });
    firmware.assert(
      "wide",
      fc.integer(),
      wide,
      fc.integer(),
      wide,
      (chip, a, b, c, d) => {
        expect(chip.call("add_wide", a, b, c, d)).toBe(BigInt(a) + b - BigInt(c) + d);
      },
      { numRuns: 20 },
    );
    firmware.run((chip) => {
      expect(chip.call("widen", -1, 255, -300)).toBe(-46);
      expect(chip.call("sixth", 1, 2, 3, 4, 5, 40_000)).toBe(4_000_054_321);
      expect(chip.call("sum", 4, 1, 2, 3, -4, 1n << 40n)).toBe((1n << 40n) + 2n);
      expect(chip.call("next_mode", "RUNNING")).toBe(7);
    });
  });

  test("floats and structs", () => {
    firmware.run((chip) => {
      expect(chip.call("second_float", 1, -2.5)).toBe(-2.5);
      expect(chip.call("second_double", 1, 0.1)).toBe(0.1);
      expect(chip.call("after_int", 1, 0.3)).toBe(0.3);
      const corners = [
        { x: 11, y: -2 },
        { x: 3, y: -16 },
      ];
      expect(chip.call("moved", SHAPE, { x: 10, y: -20 })).toEqual({ tag: 9, wide: -4_999_999_999n, corners });
    });
  });

  test("replacements get the arguments and give the result", () => {
    firmware.run((chip) => {
      const seen: unknown[] = [];
      const giving =
        (result: unknown) =>
        (...values: unknown[]) => {
          seen.push(values);
          return result;
        };
      chip
        .replace("add_wide", giving(-7n << 33n))
        .replace("second_double", giving(0.7))
        .replace("moved", giving(SHAPE));
      expect(["use_wide", "use_double", "use_moved"].map((name) => chip.call(name))).toEqual([-7n << 33n, 0.7, 4]);
      expect(seen).toEqual([
        [1, -2n, 3, 1n << 40n],
        [1.5, 2.25],
        [SHAPE, { x: 5, y: 6 }],
      ]);
    });
    expect(firmware.run((chip) => chip.call("use_wide"))).toBe((1n << 40n) - 4n);
  });
});

describe("a call", () => {
  const firmware = bootCalls();

  test("passes strings, and brings back what the function wrote through pointers", () => {
    firmware.run((chip) => {
      const [point, typed, plain] = [{ x: 1, y: -2 }, Int16Array.of(1, -2, 3), [4, -5]];
      chip.call("swap", point);
      chip.call("double_all", typed.subarray(1), 2);
      chip.call("double_all", plain, 2);
      expect([point, [...typed], plain]).toEqual([{ x: -2, y: 1 }, [1, -4, 6], [8, -10]]);
      expect([chip.call("is_null", null), chip.call("is_null", "")]).toEqual([true, false]);
      expect(chip.call("strcmp", "pumps", chip.addressOf("device.name"))).toBe("s".charCodeAt(0));
      // The check value of CRC-16/MODBUS.
      expect(chip.call("crc16", "123456789", 9)).toBe(0x4b37);
    });
  });

  test("can be given a buffer that outlasts it", () => {
    firmware.run((chip) => {
      chip.call("keep", chip.allocate(Uint8Array.of(1, 2, 3)));
      chip.call("fill", new Uint8Array(3), 3);
      expect([...chip.readBytes("kept", 3)]).toEqual([1, 2, 3]);
    });
  });

  test("runs with time and interrupts going", () => {
    firmware.run((chip) => {
      chip.send({ uart: 2, text: "abc" }).call("delay_us", 1000);
      expect(chip.uart(2).text).toBe("abc");
      expect(chip.time / picoseconds("1ms")).toBeCloseTo(1, 2);
    });
  });

  test("comes back to where the firmware was, from any instruction", () => {
    firmware.assert("returns", fc.nat({ max: 200_000 }), fc.nat({ max: 100 }), (chip, nanoseconds, divisor) => {
      chip.send({ uart: 2, text: "xy" }).runFor(nanoseconds * 1000);
      chip.call("sixth", divisor, 2, 3, 4, 5, 6);
      return chip.settle("1ms").uart(2).text === "xy";
    });
  });

  test("leaves a waiting CPU waiting, unless an interrupt has come", () => {
    firmware.run((chip) => {
      chip.write("sleeps", true).runFor("1ms").call("delay_us", 200);
      expect(chip.runFor("1ms").read("turns")).toBe(0);
      chip.send({ uart: 2, text: "a" }).call("delay_us", 200);
      expect(chip.runFor("1ms").read("turns")).toBe(1);
    });
  });

  test("may be cut short by a reset, after which the next waits for start-up", () => {
    const cut = { at: "100us", fault: "power-cut" };
    firmware.run((chip) => {
      expect(chip.send(cut).tryCall("delay_us", 200)).toEqual({ returned: false });
      expect(chip.resets).toEqual([{ at: picoseconds("100us"), cause: "power-on" }]);
      expect(chip.tryCall("strcmp", "pump", chip.addressOf("device.name"))).toEqual({ returned: true, value: 0 });
    });
    expect(() => firmware.run((chip) => chip.send(cut).call("delay_us", 200))).toThrow("use tryCall");
  });

  test.each([
    ["divide", [1, 0], "exception", "divide"],
    ["spin", [], "hang", "spin"],
    ["fill", [new Uint8Array(5), 6], "memory", "fill"],
    ["fill_log", [12], "memory", "fill_log"],
  ])("of %s has a finding with its place, even if the error is caught", (name, values, kind, place) => {
    const { finding } = failureOf(() =>
      firmware.run((chip) => {
        try {
          chip.call(name, ...values);
        } catch {}
      }),
    );
    expect(finding).toMatchObject({ kind, function: place, file: "properties/fixtures/calls.c" });
    expect(finding?.line).toBeGreaterThan(0);
  });

  test("that fills its buffer exactly has none", () => {
    firmware.assert("fits", fc.uint8Array(), (chip, bytes) => {
      chip.call("fill", bytes, bytes.length);
      chip.call("fill_log", 8);
      return bytes.every((byte) => byte === 0xee);
    });
  });

  test("lets a replacement use memory, and passes on what it throws", () => {
    firmware.run((chip) => {
      chip.replace("read_sensor", (channel: number, out: number) => {
        chip.writeBytes(out + 2, Uint8Array.of(100, 0));
        return channel;
      });
      expect(chip.call("use_sensor")).toBe(96);
    });
    const using = (replacement: (call: () => unknown) => unknown) => () =>
      firmware.run((chip) =>
        chip.replace("read_sensor", () => replacement(() => chip.call("spin"))).call("use_sensor"),
      );
    expect(using(() => expect.fail("from the replacement"))).toThrow("from the replacement");
    expect(using((call) => call())).toThrow("a replacement cannot run the chip");
    expect(using(() => undefined)).toThrow("the result of the replacement for read_sensor: undefined does not fit int");
    expect(firmware.run((chip) => chip.call("use_sensor"))).toBe(-1);
  });

  test.each([
    ["divid", [], 'no function "divid"; did you mean "divide"?'],
    ["divide", [1], "divide: takes 2 arguments (u32 a, u32 b), not 1"],
    ["divide", [1.5, 1], "divide: 1.5 does not fit u32"],
    ["widen", [256, 0, 0], "widen: 256 does not fit int8_t"],
    ["swap", [{ z: 1 }], 'Point has no field "z"'],
    ["next_mode", ["RUNING"], 'did you mean "RUNNING"?'],
    ["fill", [new Uint8Array(1 << 20), 0], "no room for 1048576 bytes"],
  ])("to %s with a mistake names it", (name, values, cause) => {
    expect(() => firmware.run((chip) => chip.call(name, ...values))).toThrow(
      expect.objectContaining({ name: "InputError", message: expect.stringContaining(cause) }),
    );
  });
});
