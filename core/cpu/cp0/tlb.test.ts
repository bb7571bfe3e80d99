import { beforeEach, expect, test } from "vitest";
import { Status } from "../cp0.js";
import { ExceptionCode } from "../exception.js";
import { Gpr } from "../instruction.js";
import { DATA, Rig, Vector } from "../testing/rig.js";
import { EntryLo, PageGrain } from "./tlb.js";

const { v0, a0 } = Gpr;
const { V, D, G, RI, XI } = EntryLo;
const MAPPED = 0xc0000000 | 0;
const rig = new Rig("EC");

beforeEach(() => {
  rig.restart();
  rig.registers[a0] = MAPPED;
});

test("an entry maps an even and an odd page", () => {
  rig.map(0, MAPPED, DATA, V | D);
  rig.run(["sw", { t: a0, s: a0, i: 8 }], ["sw", { t: a0, s: a0, i: 0x1004 }]);
  expect([rig.word(DATA + 8), rig.word(DATA + 0x1004), rig.exceptions]).toEqual([MAPPED, MAPPED, []]);
});

test("pages of 64 MB map the external bus", () => {
  rig.set({ EntryHi: MAPPED, PageMask: 0x07ffe000, EntryLo0: 0x0080001f, EntryLo1: 0x00900017 });
  rig.run(["tlbwi"]);
  expect([0xc3fffffc, 0xc4000010, 0xc8000000].map((address) => rig.cp0.probe(address | 0))).toEqual([
    0x23fffffc,
    0x24000010,
    undefined,
  ]);
  expect([0xc0000000, 0xc4000000].map((address) => rig.cp0.cachePolicyOf(address))).toEqual(["write-back", "uncached"]);
});

test("Config.K0 decides how KSEG0 is cached, and KSEG1 never is", () => {
  const policies = [0, 1, 2, 3].map((k0) => {
    rig.set({ Config: k0 });
    return [rig.cp0.cachePolicyOf(0x80000000), rig.cp0.cachePolicyOf(0xa0000000)];
  });
  expect(policies.map(([kseg0]) => kseg0)).toEqual(["write-around", "write-through", "uncached", "write-back"]);
  expect(new Set(policies.map(([, kseg1]) => kseg1))).toEqual(new Set(["uncached"]));
});

test("a miss goes to the refill vector with the page in EntryHi and Context", () => {
  rig.set({ EntryHi: 5, Context: 0x80800000 });
  rig.run(["lw", { d: v0, s: a0, i: 0x6124 }]);
  expect([rig.location, rig.exceptions]).toEqual([Vector.refill, [ExceptionCode.tlbLoad]]);
  expect([rig.get("BadVAddr"), rig.get("EntryHi"), rig.get("Context")]).toEqual([0xc0006124, 0xc0006005, 0x80e00030]);
});

test.each([
  ["invalid", "lw", 0, ExceptionCode.tlbLoad],
  ["invalid", "sw", D, ExceptionCode.tlbStore],
  ["clean", "sw", V, ExceptionCode.tlbModified],
  ["unreadable", "lw", V | RI, ExceptionCode.tlbReadInhibit],
  ["unexecutable", "jr", V | XI, ExceptionCode.tlbExecuteInhibit],
])("a page that is %s refuses %s at the general vector", (_kind, mnemonic, flags, code) => {
  rig.set({ PageGrain: PageGrain.RIE | PageGrain.XIE | PageGrain.IEC });
  rig.map(0, MAPPED, DATA, flags);
  rig.run([mnemonic, { s: a0 }], ["nop"]);
  expect([rig.location, rig.exceptions]).toEqual([Vector.general, [code]]);
});

test("only a global entry serves another address space", () => {
  rig.map(0, MAPPED + 1, DATA, V);
  rig.map(1, MAPPED + 0x2001, DATA, V | G);
  rig.set({ EntryHi: 2 });
  expect([rig.cp0.probe(MAPPED), rig.cp0.probe(MAPPED + 0x2000)]).toEqual([undefined, 0x4000]);
});

test("an overlapping entry is a machine check", () => {
  rig.map(1, MAPPED, DATA, V);
  rig.run(["tlbwi"]);
  expect([rig.exceptions, rig.cp0.status.has(Status.TS)]).toEqual([[ExceptionCode.machineCheck], true]);
});

test("the user segment is physical memory while Status.ERL is set", () => {
  rig.set({ Status: Status.ERL });
  rig.run(["sw", { t: a0, i: 0x4000 }]);
  expect([rig.word(DATA), rig.exceptions]).toEqual([MAPPED, []]);
});

test("Random goes through all entries that are not wired", () => {
  rig.set({ Wired: 13 });
  const seen = Array.from({ length: 6 }, () => rig.step() && rig.get("Random"));
  expect(new Set(seen)).toEqual(new Set([13, 14, 15]));
});
