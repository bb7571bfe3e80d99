// Exceptions, interrupts and modes, against the MIPS32 Privileged Resource Architecture and the data sheet.

import { beforeEach, describe, expect, test } from "vitest";
import { Bench, segmentOf } from "../testing/bench.js";
import { MICROSECOND } from "../time.js";
import { Cause, Status } from "./cp0.js";
import { ExceptionCode } from "./exception.js";
import { Gpr } from "./instruction.js";
import { CODE, DATA, ELSEWHERE, type Line, Rig, Vector } from "./testing/rig.js";

const { v0, a0, sp } = Gpr;
const rig = new Rig("EF");
const ec = new Rig("EC");
const r = rig.registers;

beforeEach(() => {
  rig.restart();
  ec.restart();
});

describe("registers", () => {
  test("identify each core", () => {
    const names = ["PRId", "Config", "Config1", "Config3", "Config5", "Config7", "SRSCtl"] as const;
    expect(names.map((name) => ec.get(name))).toEqual([
      0x00019e28, 0x80240482, 0x9e9b0d9a, 0x8022bd68, 1, 0x80000000, 0x1c000000,
    ]);
    expect([rig.get("Config1"), rig.get("Config3")]).toEqual([0x9e9b0d9b, 0x80a2bd68]);
  });

  test("let only EF enable the FPU, and no one set the NMI bit", () => {
    for (const core of [rig, ec]) core.set({ Status: Status.CU1 | Status.FR | Status.NMI });
    expect([rig.get("Status"), ec.get("Status")]).toEqual([0x24000000, 0]);
    ec.run([0x0000, 0x4600]);
    expect([ec.exceptions, ec.get("Cause")]).toEqual([[ExceptionCode.coprocessorUnusable], 0x1000002c]);
  });

  test("show the interrupt level through View_IPL", () => {
    rig.set({ View_IPL: 0x20d });
    expect([rig.get("Status"), rig.get("View_IPL")]).toEqual([0x40d00, 0x20d]);
  });
});

describe("an exception", () => {
  test("in a delay slot points at the branch", () => {
    r[a0] = DATA + 1;
    rig.run(["nop"], ["b", { o: 4 }], ["lw", { d: v0, s: a0 }]);
    expect([rig.cp0.epc.value, rig.get("Cause"), rig.cp0.badVAddr.value]).toEqual([CODE + 4, 0x80000010, DATA + 1]);
    expect([rig.get("BadInstr"), rig.get("BadInstrP")]).toEqual([0x8c820000, 0x10000004]);
  });

  test("within a handler leaves EPC alone", () => {
    rig.set({ Status: Status.EXL, EPC: 0x1234 });
    rig.run(["lw", { d: v0 }]);
    expect([rig.location, rig.get("EPC")]).toEqual([Vector.general, 0x1234]);
  });

  test("goes to boot flash while Status.BEV is set", () => {
    rig.set({ Status: Status.BEV });
    rig.run(["break"]);
    expect(rig.location).toBe(0xbfc00380 | 0);
  });

  test("enters microMIPS if Config3.ISAOnExc says so", () => {
    rig.isa = "micromips";
    rig.place(Vector.general, [["addiu", { d: v0, i: 9 }]]);
    rig.isa = "mips32";
    rig.set({ Config3: 1 << 16 });
    rig.run(["syscall"]);
    expect([rig.chip.cpu.pc & 1, r[v0]]).toEqual([1, 9]);
  });

  test.each<[string, number, Line, ExceptionCode]>([
    ["an overflow", 0x7fffffff, ["addi", { d: v0, s: a0, i: 1 }], ExceptionCode.overflow],
    ["a trap", 0, ["teq", { s: a0 }], ExceptionCode.trap],
    ["an unaligned store", DATA + 2, ["sw", { s: a0 }], ExceptionCode.addressStore],
    ["an unaligned fetch", CODE + 2, ["jr", { s: a0 }], ExceptionCode.addressLoad],
    ["a load from nowhere", 0x90000000, ["lw", { s: a0 }], ExceptionCode.busData],
    ["a fetch from nowhere", 0x90000000, ["jr", { s: a0 }], ExceptionCode.busFetch],
    ["a null pointer", 0, ["sw", { s: a0 }], ExceptionCode.tlbStore],
    ["an unknown opcode", 0, [0xffff, 0xffff], ExceptionCode.reservedInstruction],
  ])("is raised by %s", (_cause, operand, line, code) => {
    r[a0] = operand;
    rig.run(line, ["nop"]);
    expect([rig.exceptions, rig.cp0.cause.field(Cause.EXCCODE), r[v0]]).toEqual([[code], code, 0]);
  });

  test("lets a handler enable the FPU lazily", () => {
    r[a0] = Status.CU1 | Status.EXL;
    rig.place(Vector.general, [["mtc0", { t: a0, i: 12 }], ["eret"]]);
    rig.run(["cfc1", { d: v0, i: 31 }]);
    expect([rig.exceptions, r[v0]]).toEqual([[ExceptionCode.coprocessorUnusable], 0x000c0000]);
  });
});

describe("an interrupt", () => {
  beforeEach(() => {
    rig.set({ Cause: Cause.IV, IntCtl: 1 << 5 });
    rig.write("INTCONSET", 1 << 12);
    rig.write("OFF001", 0x200);
    rig.write("OFF003", 0x200);
  });

  test("is taken only above Status.IPL", () => {
    rig.set({ Status: Status.IE | (4 << 10) });
    rig.request(3, 4);
    rig.run();
    expect(rig.location).toBe(CODE);
    rig.set({ Status: Status.IE | (3 << 10) });
    rig.run();
    expect([rig.location, rig.get("View_RIPL"), rig.cp0.epc.value]).toEqual([Vector.interrupt, 4 << 2, CODE]);
  });

  test("can be asked for through Cause", () => {
    rig.write("IPC0SET", 4 << 8);
    rig.write("IEC0SET", 1 << 1);
    r[a0] = Cause.IV | Cause.IP0;
    rig.run(["ei"], ["mtc0", { t: a0, i: 13 }], ["addiu", { d: v0, i: 1 }]);
    expect([rig.location, rig.cp0.epc.value, r[v0]]).toEqual([Vector.interrupt, CODE + 8, 0]);
  });

  test("runs in its shadow set, which `eret` leaves", () => {
    rig.write("PRISS", 5 << 8);
    rig.request(3, 2);
    r[v0] = 11;
    rig.run(["ei"]);
    expect([r[v0], rig.get("SRSCtl")]).toEqual([0, 0x1c140005]);
    rig.write("IFS0CLR", 1 << 3);
    rig.set({ EPC: ELSEWHERE });
    rig.run(["eret"]);
    expect([r[v0], rig.location]).toEqual([11, ELSEWHERE]);
  });

  test("gets a prologue from IntCtl.APE, which `iret` undoes", () => {
    rig.set({ IntCtl: (1 << 5) | (1 << 14) | (1 << 15) | (4 << 16) });
    rig.write("PRISS", 1 << 24);
    rig.request(3, 6);
    r[sp] = DATA + 16;
    rig.run(["ei"]);
    expect([r[sp], rig.get("Status")]).toEqual([DATA, Status.IE | (6 << 10)]);
    expect([0, 4, 8].map((offset) => rig.word(DATA + offset))).toEqual([CODE + 4, Status.IE | Status.EXL, 0x1c040001]);

    rig.write("IFS0CLR", 1 << 3);
    rig.set({ EPC: 0 });
    rig.place(ELSEWHERE, [["iret"]]);
    rig.runFrom(ELSEWHERE);
    expect([rig.location, r[sp], rig.get("Status"), rig.get("SRSCtl") & 15]).toEqual([
      CODE + 4,
      DATA + 16,
      Status.IE,
      0,
    ]);
  });
});

test("DEVCFG0.BOOTISA makes microMIPS the ISA of the reset vector and of exceptions", () => {
  const [LI_V0_5, BREAK, SPIN] = [0xed05, 0x4680, 0x0c00cfff];
  const bench = new Bench({
    config: { DEVCFG0: 0x7fffffbf },
    code: [(BREAK << 16) | LI_V0_5],
    segments: [segmentOf(0x1fc00380, [SPIN])],
  });
  for (let step = 0; step < 2; step++) bench.step();
  const { pc, registers, cp0 } = bench.chip.cpu;
  expect([registers[v0], cp0.epc.value >>> 0, pc >>> 0]).toEqual([5, 0xbfc00003, 0xbfc00381]);
  expect(cp0.config3.value >>> 0).toBe(0x8023fd68);
});

test("an NMI restarts at the reset vector", () => {
  rig.run(["wait"]);
  rig.cp0.requestNmi();
  rig.runFor(MICROSECOND);
  expect([rig.location, rig.get("Status"), rig.cp0.errorEpc.value]).toEqual([0xbfc00000 | 0, 0x00480004, CODE + 4]);
});

describe("user mode", () => {
  test("reaches no kernel address", () => {
    r[a0] = DATA;
    rig.runAsUser(["addiu", { d: v0, i: 1 }], ["sw", { s: a0 }]);
    expect([rig.exceptions, r[v0], rig.cp0.badVAddr.value]).toEqual([[ExceptionCode.addressStore], 1, DATA]);
  });

  test("cannot jump into kernel code that has been compiled", () => {
    rig.runFrom(ELSEWHERE);
    r[a0] = ELSEWHERE;
    rig.runAsUser(["jr", { s: a0 }], ["nop"]);
    expect(rig.exceptions).toEqual([ExceptionCode.addressLoad]);
  });

  test("uses CP0 only with Status.CU0", () => {
    rig.runAsUser(["di"]);
    expect(rig.exceptions).toEqual([ExceptionCode.coprocessorUnusable]);
    rig.set({ Status: Status.CU0 });
    rig.runAsUser(["di"]);
    expect(rig.exceptions).toEqual([]);
  });
});

describe("a watch register", () => {
  const GLOBAL = 1 << 30;
  const store: Line = ["sw", { t: a0, s: a0, i: 4 }];

  test("stops a store to its doubleword before it happens, and lets loads pass", () => {
    [r[a0], r[v0]] = [DATA, DATA | 1];
    rig.set({ WatchHi: GLOBAL });
    rig.run(["mtc0", { t: v0, i: 18 }], ["lw", { s: a0 }], ["sw", { s: a0, i: 8 }], store);
    expect([rig.exceptions, rig.cp0.epc.value, rig.word(DATA + 4)]).toEqual([[ExceptionCode.watch], CODE + 12, 0]);
    expect(rig.get("WatchHi") & 7).toBe(1);
  });

  test("stops a fetch", () => {
    rig.set({ WatchHi: GLOBAL, WatchLo: (CODE + 8) | 4 });
    rig.run(["nop"], ["nop"], ["nop"]);
    expect([rig.exceptions, rig.cp0.epc.value]).toEqual([[ExceptionCode.watch], CODE + 8]);
  });

  test("waits until a handler has returned", () => {
    r[a0] = DATA;
    rig.set({ Status: Status.EXL, EPC: ELSEWHERE, WatchHi: GLOBAL, WatchLo: DATA | 1 });
    rig.run(store, ["eret"]);
    expect([rig.exceptions, rig.cp0.epc.value, rig.word(DATA + 4)]).toEqual([[ExceptionCode.watch], ELSEWHERE, DATA]);
    expect(rig.cp0.cause.has(Cause.WP)).toBe(true);
  });
});
