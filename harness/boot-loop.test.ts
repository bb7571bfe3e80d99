import { expect, it } from "vitest";
import { hexFile } from "../core/image/testing/samples.js";
import { MILLISECOND } from "../core/time.js";
import { mergeSettings } from "../corpus/settings/settings.js";
import { Executor } from "./executor.js";
import { loadTarget } from "./target.js";

// biome-ignore format: a listing
const RESET_AT_ONCE = [
  0x3c08bf80,                         // lui t0, 0xbf80
  0x3c09aa99, 0x35296655, 0x3c0a5566, 0x354a99aa,
  0xad090030, 0xad0a0030,             // both keys to SYSKEY
  0x24090001, 0xad091250, 0x8d091250, // set RSWRST, and read it
  0x1000ffff, 0,
];

function resetsIn(endsBootLoops: boolean): number {
  const file = hexFile([0x1fc00000, [...new Uint8Array(Uint32Array.from(RESET_AT_ONCE).buffer)]]);
  const executor = new Executor(loadTarget({ files: [file], settings: mergeSettings() }), { endsBootLoops });
  let resets = 0;
  executor.machine.chip.signals.reset.listen(() => resets++);
  executor.execute({ origin: "power-on", events: [], duration: MILLISECOND });
  return resets;
}

it("ends a campaign's run after eight restarts, and lets any other go on", () => {
  expect(resetsIn(true)).toBe(8);
  expect(resetsIn(false)).toBeGreaterThan(50);
});
