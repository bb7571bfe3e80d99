import { expect, it } from "vitest";
import { hexFile } from "../../core/image/testing/samples.js";
import type { Finding } from "../../corpus/finding.js";
import { mergeSettings } from "../../corpus/settings/settings.js";
import { caseOf } from "../debug/testing/examples.js";
import { replay } from "../replay.js";
import { loadTarget } from "../target.js";

const CALL = 0x0ff00002; // jal start
const BRANCH = 0x10000001; // b start
// biome-ignore format: a listing
const PROGRAM = [
  0x401a6000, 0x7f5a04c0,    // start: mfc0 k0, Status; ext k0, k0, 19, 1
  0x13400002, 0, 0x42000018, //        beqz k0, 1f; nop; eret
  0x3c1d8001, 0x40806000,    // 1:     lui sp, 0x8001; mtc0 zero, Status
  0x0ff0000d, 0,             // 2:     jal delay; nop
  0x1000fffd, 0,             //        b 2b; nop
  0x24087fff,                // delay: li t0, 32767
  0x1500ffff, 0x2508ffff,    // 3:     bnez t0, 3b; addiu t0, t0, -1
  0x03e00008, 0,             //        jr ra; nop
];
/** DEVCFG2 to DEVCFG0: 200 MHz from the crystal, with the clock monitor on. */
const CONFIGURATION = [0xfff9b11a, 0x5f6afc39, 0xfffff7d3];

function findingAfter(fault: string, atResetVector: number): Finding | null {
  const bytesOf = (words: number[]): number[] => [...new Uint8Array(Uint32Array.from(words).buffer)];
  const file = hexFile([0x1fc00000, bytesOf([atResetVector, 0, ...PROGRAM])], [0x1fc0ffc4, bytesOf(CONFIGURATION)]);
  const target = loadTarget({ files: [file], settings: mergeSettings() });
  return replay(target, caseOf({ duration: "30ms", events: [{ at: "1ms", fault }] })).finding;
}

it.each(["clock-fail", "pll-fail"])("names the cause when %s sends a function back into start-up code", (fault) => {
  expect(findingAfter(fault, CALL)?.signature).toBe("unhandled-fault: an NMI overwrites ra");
});

it("accepts a reset vector that leaves ra alone", () => {
  expect(findingAfter("clock-fail", BRANCH)).toBeNull();
});
