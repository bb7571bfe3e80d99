import { execFileSync } from "node:child_process";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import type { InputEvent } from "../../core/inputs/events.js";
import { hasTool } from "../../testing/tools.js";
import { parseCandump } from "../import/candump.js";
import { canEvents } from "../testing/arbitraries.js";
import { formatCandump } from "./candump.js";
import { exportCase } from "./export-case.js";

const caseOf = (...events: InputEvent[]) => ({ origin: "ready", events }) as const;
const uart = (unit: number, at: number, ...bytes: number[]) =>
  ({ kind: "uart", at, unit, bytes: Uint8Array.from(bytes) }) as const;
const FRAME = {
  kind: "can",
  at: 1.5e9,
  unit: 2,
  id: 0x7b,
  extended: false,
  remote: false,
  dlc: 2,
  bytes: Uint8Array.of(0xa5),
} as const;

describe("candump logs", () => {
  const frames = fc.sample(canEvents, 200).map((frame, index) => ({ ...frame, at: index * 1_001e6 }));

  it("writes frames, and names what it leaves out", () => {
    expect(exportCase(caseOf(uart(1, 0, 1), FRAME), "candump")).toEqual({
      content: "(0000000000.001500) can1 07B#A500\n",
      leftOut: ["uart1"],
    });
  });

  it("are read back", () => {
    expect(parseCandump(formatCandump(frames), "a.log").events).toEqual(frames);
  });

  it.skipIf(!hasTool("log2long"))("mean the same to can-utils", () => {
    // Its long form does not show length codes above 8.
    const plain = frames.map((frame) => ({ ...frame, dlc: Math.min(frame.dlc, 8) }));
    const printed = execFileSync("log2long", { input: formatCandump(frames), encoding: "utf8" });
    expect(parseCandump(printed, "a.log").events).toEqual(plain);
  });
});

describe("raw UART bytes", () => {
  const testCase = caseOf(uart(1, 0, 1, 2), uart(2, 1, 9), uart(1, 2, 3));

  it("joins the bytes of one UART", () => {
    expect(exportCase(testCase, "uart", { uart: 1 })).toEqual({ content: Buffer.from([1, 2, 3]), leftOut: ["uart2"] });
  });

  it("does not guess the UART", () => {
    expect(() => exportCase(testCase, "uart")).toThrow("uart1 and uart2");
    expect(() => exportCase(testCase, "uart", { uart: 3 })).toThrow("nothing to UART3");
  });
});

describe("VCD", () => {
  const dump = (...events: InputEvent[]) => String(exportCase(caseOf(...events), "vcd", { baudOf: () => 1e6 }).content);

  /** What a receiver sees that looks at the only signal in the middle of each microsecond. */
  function sampled(vcd: string, count: number): string {
    const changes = [...vcd.matchAll(/#(\d+)\n(?:[01]s0\n)*([01])s0/g)];
    return Array.from(
      { length: count },
      (_, bit) => changes.findLast(([, time]) => Number(time) < bit * 1000 + 500)![2],
    ).join("");
  }

  it.each([
    ["back to back, lowest bit first", [uart(2, 1e6, 0x41), uart(2, 2e6, 0x0f)], "1 0 10000010 1 0 11110000 1 1"],
    ["without a stop bit", [{ ...uart(2, 0, 0xff), error: "framing" }], "0 11111111 0 1"],
    ["with wrong parity", [uart(2, 0, 1), { ...uart(2, 0, 1), error: "parity" }], "0 10000000 1 1 0 10000000 0 1"],
    ["with a ninth bit", [{ ...uart(2, 0, 0), ninthBit: true }, uart(2, 0, 0)], "0 00000000 1 1 0 00000000 0 1"],
    ["as a break", [{ ...uart(2, 0, 0), error: "break" }], "0000000000000 1"],
  ] as const)("draws characters %s", (_, events, spaced) => {
    const bits = spaced.replaceAll(" ", "");
    expect(sampled(dump(...events), bits.length)).toBe(bits);
  });

  it("draws pins, levels, faults and frames", () => {
    const vcd = dump(
      { kind: "pin", at: 0, pin: "RJ4", level: 1 },
      { kind: "adc", at: 2e3, channel: 12, scale: "volts", level: 1.2 },
      { kind: "power-cut", at: 3e3 },
    );
    expect(vcd).toContain("$var event 1 s0 power_cut $end\n$var real 64 s1 AN12_volts $end\n$var wire 1 s2 RJ4 $end\n");
    expect(vcd).toContain("$enddefinitions $end\n#0\n1s2\n#2\nr1.2 s1\n#3\n1s0\n");
    expect(dump(FRAME)).toMatch(/#1500000\n1s0\nb1111011 s\d\n.*b1010010100000000x{48} s\d/s);
  });
});
