import { describe, expect, it } from "vitest";
import { Bench } from "../../testing/bench.js";
import { MILLISECOND, SECOND } from "../../time.js";
import { noticeTexts, ON, recordRequests, unlockSystem, writeAll } from "../testing/helpers.js";

const [SOSC, RTCCLKON, RTCWREN, HALFSEC] = [0x200, 0x40, 8, 2];
const [ALRMEN, CHIME] = [0x8000, 0x4000];
const VECTOR = 166;

function rtcc(values: Record<string, number>, control = 0): Bench {
  const bench = writeAll(unlockSystem(new Bench()), { OSCCONSET: 2, RTCCON: RTCWREN | SOSC | control, ...values });
  return writeAll(bench, { RTCCONSET: ON });
}

function alarmSeconds(bench: Bench, seconds: number): number[] {
  const requests = recordRequests(bench, VECTOR);
  bench.runFor(seconds * SECOND + 100 * MILLISECOND);
  return requests.map((time) => Math.round((10 * time) / SECOND) / 10);
}

describe("the RTCC (section 25)", () => {
  it.each([
    [0x24022803, 0x24022904],
    [0x23022802, 0x23030103],
    [0x25093002, 0x25100103],
    [0x22123106, 0x23010100],
  ])("goes from one day to the next (Registers 25-3 and 25-4), case %#", (RTCDATE, nextDay) => {
    const bench = rtcc({ RTCTIME: 0x23595900, RTCDATE });
    bench.runFor(900 * MILLISECOND);
    expect(bench.read("RTCCON") & (HALFSEC | RTCCLKON)).toBe(HALFSEC | RTCCLKON);
    bench.runFor(200 * MILLISECOND);
    expect([bench.read("RTCTIME"), bench.read("RTCDATE")]).toEqual([0, nextDay]);
  });

  it("needs the system key for RTCWREN, and RTCWREN for the rest (Register 25-1)", () => {
    const bench = writeAll(new Bench(), { RTCCON: RTCWREN | ON, RTCTIME: 0x100 });
    expect([bench.read("RTCCON"), bench.read("RTCTIME")]).toEqual([0, 0]);
    expect(noticeTexts(bench)).toEqual(["RTCCON was written while locked", "RTCTIME was written while locked"]);
  });

  it("rings ARPT + 1 times, or for ever with CHIME (Register 25-2)", () => {
    expect(alarmSeconds(rtcc({ RTCALRM: ALRMEN | 2 }), 3)).toEqual([0.5, 1, 1.5]);
    expect(alarmSeconds(rtcc({ RTCALRM: ALRMEN | CHIME | 0x200, ALRMTIME: 0x5300 }), 30)).toEqual([3, 13, 23]);
  });

  it("gains CAL cycles a minute", () => {
    const bench = rtcc({}, 511 << 16);
    bench.runFor(644 * SECOND - 100 * MILLISECOND);
    expect(bench.read("RTCTIME")).toBe(0x104400);
  });

  it.each([
    ["mclr", 0x0300],
    ["power-on", 0],
  ] as const)("after a reset by %s shows %i", (cause, time) => {
    const bench = rtcc({ RTCCONCLR: SOSC });
    bench.runFor(1.6 * SECOND);
    bench.chip.requestReset(cause);
    bench.runFor(1.6 * SECOND);
    expect(bench.read("RTCTIME")).toBe(time);
  });
});
