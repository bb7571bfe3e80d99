import { expect, it } from "vitest";
import { hexFile } from "../core/image/testing/samples.js";
import { MILLISECOND } from "../core/time.js";
import { mergeSettings } from "../corpus/settings/settings.js";
import { Executor } from "./executor.js";
import { loadTarget, readTarget } from "./target.js";

// biome-ignore format: a listing
const RESET_AT_ONCE = [
  0x3c08bf80,                         // lui t0, 0xbf80
  0x3c09aa99, 0x35296655, 0x3c0a5566, 0x354a99aa,
  0xad090030, 0xad0a0030,             // both keys to SYSKEY
  0x24090001, 0xad091250, 0x8d091250, // set RSWRST, and read it
  0x1000ffff, 0,
];

const GENERAL_VECTOR = 0x9d000180;

function resetsIn(stopsAtDeadEnds: boolean): number {
  const file = hexFile([0x1fc00000, [...new Uint8Array(Uint32Array.from(RESET_AT_ONCE).buffer)]]);
  const executor = new Executor(loadTarget({ files: [file], settings: mergeSettings() }), { stopsAtDeadEnds });
  let resets = 0;
  executor.machine.chip.signals.reset.listen(() => resets++);
  executor.execute({ origin: "power-on", events: [], duration: MILLISECOND });
  return resets;
}

it("ends a campaign's run after eight restarts, and lets any other go on", () => {
  expect(resetsIn(true)).toBe(8);
  expect(resetsIn(false)).toBeGreaterThan(50);
});

it("ends a campaign's run when the exception vector cannot be fetched", () => {
  const target = readTarget(["examples/ecc-fallback.fixed.elf"], mergeSettings());
  const executor = new Executor(target, { stopsAtDeadEnds: true });
  const { chip } = executor.machine;
  executor.start({ origin: "ready", events: [] });
  const events = [chip.cpu.pc, GENERAL_VECTOR].map(
    (address) => ({ kind: "ecc-double", at: 0, address: address & 0x1fffffff, bit: 0 }) as const,
  );
  executor.execute({ origin: "ready", events, duration: 10 * MILLISECOND });
  expect(executor.detectors.incident).toBeUndefined();
  expect(executor.machine.time - executor.origin).toBeLessThan(MILLISECOND);
});
